//! Which coded bits are sent, in which order, and how a receiver undoes that.

use std::ops::Range;

/// The run of coded bits that a code outside NR sends. Puncturing leaves out the bits before the
/// run, and shortening those after it.
///
/// The inputs of the transform outside the run cannot carry information. Nothing is received of an
/// input before the run, and the inputs after it must be frozen to make the shortened bits zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SentSpan {
    /// The length of the polar transform.
    pub n: usize,
    /// The position of the first bit that is sent.
    pub start: usize,
    /// The position after the last bit that is sent.
    pub end: usize,
}

impl SentSpan {
    /// All `n` coded bits are sent.
    pub fn whole(n: usize) -> Self {
        Self { n, start: 0, end: n }
    }

    /// The last `e` of `n` coded bits are sent.
    pub fn punctured(n: usize, e: usize) -> Self {
        Self { n, start: n - e, end: n }
    }

    /// The first `e` of `n` coded bits are sent.
    pub fn shortened(n: usize, e: usize) -> Self {
        Self { n, start: 0, end: e }
    }

    pub fn positions(self) -> Range<usize> {
        self.start..self.end
    }

    /// The number of bits that are sent.
    pub fn e(self) -> usize {
        self.end - self.start
    }

    pub fn is_whole(self) -> bool {
        self.e() == self.n
    }

    pub fn is_shortened(self) -> bool {
        self.end < self.n
    }

    /// The value of `code.matching` that gives this span, or `None` if every bit is sent.
    pub fn scheme(self) -> Option<&'static str> {
        (!self.is_whole()).then_some(if self.is_shortened() { "shorten" } else { "puncture" })
    }

    /// A value for each of the N coded bits, by whether it is punctured, sent or shortened.
    pub fn fill<T: Copy>(self, [punctured, sent, shortened]: [T; 3]) -> Vec<T> {
        [vec![punctured; self.start], vec![sent; self.e()], vec![shortened; self.n - self.end]]
            .concat()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RateMatching {
    /// For each sent bit, the position of the coded bit that it carries.
    pub sources: Vec<usize>,
    /// Whether the coded bits that are not sent are known zeros. Otherwise nothing is known of
    /// them.
    pub shortened: bool,
}

impl RateMatching {
    pub fn identity(n: usize) -> Self {
        Self::of_span(SentSpan::whole(n))
    }

    pub fn of_span(sent: SentSpan) -> Self {
        Self { sources: sent.positions().collect(), shortened: sent.is_shortened() }
    }

    pub fn select(&self, codeword: &[bool]) -> impl Iterator<Item = bool> {
        self.sources.iter().map(|&source| codeword[source])
    }

    /// For each of the `n` coded bits, whether it is sent.
    pub fn sent(&self, n: usize) -> Vec<bool> {
        let mut sent = vec![false; n];
        self.sources.iter().for_each(|&source| sent[source] = true);
        sent
    }

    /// The LLRs of the `n` coded bits. Repeats are combined with `add` in their order of arrival,
    /// and a shortened bit is `certain`.
    pub fn recover<T: Copy + Default>(
        &self,
        n: usize,
        received: impl IntoIterator<Item = T>,
        certain: T,
        add: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut llrs = vec![if self.shortened { certain } else { T::default() }; n];
        for (&source, llr) in self.sources.iter().zip(received) {
            llrs[source] = if self.shortened { llr } else { add(llrs[source], llr) };
        }
        llrs
    }
}
