//! The polar transform, and the orders of bits that go with it.

/// `index` with its log2(`n`) bits in reverse order.
pub(crate) fn bit_reverse(index: usize, n: usize) -> usize {
    index.reverse_bits() >> (usize::BITS - n.ilog2())
}

/// What each bit of a codeword adds to the syndrome, given what each input of the transform adds.
/// With these columns, a codeword can be checked without a transform.
pub(crate) fn codeword_columns(input_columns: &[u32]) -> Vec<u32> {
    // Reversed order gives the transpose of the transform.
    let mut columns: Vec<u32> = input_columns.iter().rev().copied().collect();
    polar_transform(&mut columns);
    columns.reverse();
    columns
}

/// Multiplies by the Kronecker power of Arıkan's kernel. The transform is its own inverse.
pub(crate) fn polar_transform<T: Clone + std::ops::BitXor<Output = T>>(bits: &mut [T]) {
    for level in 0..bits.len().ilog2() {
        for block in bits.chunks_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            for (left, right) in left.iter_mut().zip(right) {
                *left = left.clone() ^ right.clone();
            }
        }
    }
}
