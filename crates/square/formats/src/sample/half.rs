//! Floats of 16 bits. Moved up by 13 bits, they are floats of 32 bits with a smaller exponent.

const SIGN: u16 = 0x8000;
const INFINITY: u16 = 0x7c00;
const NAN: u16 = 0x7e00;
const LARGEST: f64 = 65504.0;
/// The difference of the two formats' exponent biases, as a factor.
const REBIAS: f32 = (1_u128 << (127 - 15)) as f32;

pub(super) fn from_bits(bits: u16) -> f64 {
    let magnitude = match bits & !SIGN {
        finite @ ..INFINITY => f32::from_bits(u32::from(finite) << 13) * REBIAS,
        INFINITY => f32::INFINITY,
        _ => f32::NAN,
    };
    let sign = if bits & SIGN == 0 { 1.0 } else { -1.0 };
    f64::from(magnitude) * sign
}

/// The nearest to `value`, and of two the even one.
pub(super) fn to_bits(value: f64) -> u16 {
    if value.is_nan() {
        return NAN;
    }
    let exponent = value.abs().log2().floor().clamp(-14.0, 15.0);
    let step = 2_f64.powi(exponent as i32 - 10);
    let magnitude = match (value.abs() / step).round_ties_even() * step {
        finite @ ..=LARGEST => ((finite as f32 / REBIAS).to_bits() >> 13) as u16,
        _ => INFINITY,
    };
    let sign = if value < 0.0 { SIGN } else { 0 };
    sign | magnitude
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_comes_back_and_ties_go_to_even() {
        assert_eq!(from_bits(0xbc00), -1.0);
        assert_eq!(from_bits(1), 2_f64.powi(-24));
        assert!(from_bits(to_bits(f64::NAN)).is_nan());
        assert_eq!([65519.0, 65520.0].map(to_bits), [INFINITY - 1, INFINITY]);
        for bits in 1..INFINITY - 1 {
            assert_eq!(to_bits(-from_bits(bits)), SIGN | bits);
            let tie = from_bits(bits).midpoint(from_bits(bits + 1));
            assert_eq!(to_bits(tie), bits.next_multiple_of(2));
        }
    }
}
