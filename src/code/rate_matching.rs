//! Which coded bits are sent, in which order, and how a receiver undoes that.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RateMatching {
    /// The coded bit behind each sent bit.
    pub sources: Vec<usize>,
    /// Coded bits that are not sent are zeros. Otherwise nothing is known of them.
    pub shortened: bool,
}

impl RateMatching {
    pub fn identity(n: usize) -> Self {
        Self { sources: (0..n).collect(), shortened: false }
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
