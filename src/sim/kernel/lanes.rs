//! One value for each frame of a batch.

pub(crate) const LANES: usize = 16;

/// One word of every frame.
pub(crate) type Packed = Lanes<i16>;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Lanes<T>(pub [T; LANES]);

impl<T: Copy + Default> Lanes<T> {
    /// Unlike the standard library's, this is always inlined.
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> T) -> Self {
        let (mut result, mut lane) = ([T::default(); LANES], 0);
        while lane < LANES {
            result[lane] = value(lane);
            lane += 1;
        }
        Self(result)
    }
}
