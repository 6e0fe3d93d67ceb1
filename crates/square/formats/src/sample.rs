//! The numbers that files store.

mod half;

/// A type that rows are classified in. Narrow ones keep the loops vectorised.
pub(crate) trait Sample: Copy + PartialOrd + Into<f64> {
    const ZERO: Self;

    /// The value, if it is a whole number from 0 to 65535.
    fn as_index(self) -> Option<usize>;

    /// The least and greatest values of this type within `low..=high`.
    fn within(low: f64, high: f64) -> (Self, Self);

    fn is_in(self, (low, high): (Self, Self)) -> bool {
        (self >= low) & (self <= high)
    }
}

impl Sample for f64 {
    const ZERO: Self = 0.0;

    fn as_index(self) -> Option<usize> {
        (f64::from(self as u16) == self).then_some(usize::from(self as u16))
    }

    fn within(low: f64, high: f64) -> (Self, Self) {
        (low, high)
    }
}

macro_rules! unsigned_sample {
    ($($type:ty),*) => {$(
        impl Sample for $type {
            const ZERO: Self = 0;

            fn as_index(self) -> Option<usize> {
                Some(self.into())
            }

            fn within(low: f64, high: f64) -> (Self, Self) {
                let low = low.ceil();
                let high = high.floor();
                if low <= high && low <= f64::from(Self::MAX) && high >= 0.0 {
                    (low as Self, high as Self)
                } else {
                    (1, 0)
                }
            }
        }
    )*};
}
unsigned_sample!(u8, u16);

/// How a number is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// The layout of one stored number, of 1, 2, 4 or 8 bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stored {
    pub kind: Kind,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Stored {
    /// Replaces `values` with the numbers in `bytes`.
    pub fn decode(self, bytes: &[u8], values: &mut Vec<f64>) {
        values.clear();
        macro_rules! read {
            ($type:ty, $widen:expr) => {{
                let stored = bytes.as_chunks().0.iter();
                if self.big_endian {
                    values.extend(stored.map(|&b| <$type>::from_be_bytes(b)).map($widen))
                } else {
                    values.extend(stored.map(|&b| <$type>::from_le_bytes(b)).map($widen))
                }
            }};
        }
        match (self.kind, self.bytes) {
            (Kind::Float, 2) => read!(u16, half::from_bits),
            (Kind::Float, 4) => read!(f32, f64::from),
            (Kind::Float, _) => read!(f64, f64::from),
            (Kind::Signed, 1) => read!(i8, f64::from),
            (Kind::Signed, 2) => read!(i16, f64::from),
            (Kind::Signed, 4) => read!(i32, f64::from),
            (Kind::Signed, _) => read!(i64, |value| value as f64),
            (Kind::Unsigned, 1) => read!(u8, f64::from),
            (Kind::Unsigned, 2) => read!(u16, f64::from),
            (Kind::Unsigned, 4) => read!(u32, f64::from),
            (Kind::Unsigned, _) => read!(u64, |value| value as f64),
        }
    }

    /// The bytes that hold `value`.
    pub fn encode(self, value: f64) -> Vec<u8> {
        let bits = match (self.kind, self.bytes) {
            (Kind::Float, 2) => half::to_bits(value).into(),
            (Kind::Float, 4) => (value as f32).to_bits().into(),
            (Kind::Float, _) => value.to_bits(),
            (Kind::Signed, _) => value as i64 as u64,
            (Kind::Unsigned, _) => value as u64,
        };
        let mut bytes = bits.to_le_bytes()[..self.bytes].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// `value` as this type would hold it. A stored 0.7f32 is below 0.7, yet meets a threshold
    /// of 0.7, as in NumPy.
    pub fn rounded(self, value: f64) -> f64 {
        match (self.kind, self.bytes) {
            (Kind::Float, 2) => half::from_bits(half::to_bits(value)),
            (Kind::Float, 4) => (value as f32).into(),
            _ => value,
        }
    }
}

/// Whether `value` is the one that a file declares as nodata.
pub(crate) fn is_nodata(value: f64, nodata: f64) -> bool {
    // The ends of the range of floats are often declared with too few digits.
    let is_extreme = nodata.abs() > 1e38 && (value / nodata - 1.0).abs() < 1e-5;
    value == nodata || is_extreme || value.is_nan() && nodata.is_nan()
}

/// The unsigned integer in up to 8 bytes.
pub(crate) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    if big_endian {
        bytes.iter().fold(0, append)
    } else {
        bytes.iter().rfold(0, append)
    }
}

/// Replaces `values` with the first `count` fields of `bits` bits each, highest bits first.
pub(crate) fn unpack(bytes: &[u8], bits: usize, count: usize, values: &mut Vec<u8>) {
    fn spread<const PER_BYTE: usize>(bytes: &[u8], values: &mut [u8]) {
        let bits = 8 / PER_BYTE;
        for (fields, &byte) in values.as_chunks_mut::<PER_BYTE>().0.iter_mut().zip(bytes) {
            *fields = std::array::from_fn(|index| byte << (index * bits) >> (8 - bits));
        }
    }
    values.resize(count.next_multiple_of(8), 0);
    match bits {
        1 => spread::<8>(bytes, values),
        2 => spread::<4>(bytes, values),
        4 => spread::<2>(bytes, values),
        _ => spread::<1>(bytes, values),
    }
    values.truncate(count);
}
