//! The flags that raise or lower the limits on input. The doc comments here are the text of
//! `--help`.

use std::fmt;
use std::str::FromStr;

use clap::Args;
use vrmlcode_scene::Limits;

pub const MAX_DEPTH: &str = "--max-depth";
pub const MAX_UNPACKED: &str = "--max-unpacked";
pub const MAX_NUMBERS: &str = "--max-numbers";

/// Each stands for one more power of the base than the one before.
const SUFFIXES: [char; 3] = ['K', 'M', 'G'];

/// A whole number that may be written with a suffix, such as `512M`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount<const BASE: u64>(pub u64);

pub type Bytes = Amount<1024>;
pub type Count = Amount<1000>;

impl<const BASE: u64> FromStr for Amount<BASE> {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_ascii_uppercase();
        let scaled = (SUFFIXES.into_iter().zip(1..))
            .find_map(|(suffix, power)| Some((text.strip_suffix(suffix)?, BASE.pow(power))));
        let (digits, unit) = scaled.unwrap_or((&text, 1));
        let number: u64 =
            digits.parse().map_err(|_| "it must be a whole number, which may end in K, M or G")?;
        number.checked_mul(unit).map(Self).ok_or("it is too large")
    }
}

impl<const BASE: u64> fmt::Display for Amount<BASE> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut number, mut suffix) = (self.0, String::new());
        for larger in SUFFIXES {
            if number > 0 && number.is_multiple_of(BASE) {
                (number, suffix) = (number / BASE, larger.into());
            }
        }
        write!(formatter, "{number}{suffix}")
    }
}

/// The flag that lets a scene of `numbers` be decoded, rounded up to a million to be short.
pub fn flag_for_numbers(numbers: u64) -> String {
    const MILLION: u64 = 1_000_000;
    format!("{MAX_NUMBERS} {}M", numbers.div_ceil(MILLION))
}

/// The limits that hold for scenes and models alike.
#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct FileLimits {
    /// How deep nodes may nest
    #[arg(long, value_name = "N", default_value_t = Amount(Limits::default().max_depth as u64))]
    max_depth: Count,
    /// The most bytes of one input, packed or unpacked; K, M and G are powers of 1024
    #[arg(long, value_name = "SIZE", default_value_t = Amount(Limits::default().max_unpacked))]
    max_unpacked: Bytes,
}

impl FileLimits {
    pub fn get(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_depth = self.max_depth.0.try_into().unwrap_or(usize::MAX);
        limits.max_unpacked = self.max_unpacked.0;
        limits
    }
}

/// The limits of a command that may meet Coded nodes.
#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct SceneLimits {
    #[command(flatten)]
    file: FileLimits,
    /// The most numbers in the Coded nodes of one input; K, M and G are powers of 1000
    #[arg(long, value_name = "N", default_value_t = Amount(Limits::default().max_numbers))]
    max_numbers: Count,
}

impl SceneLimits {
    pub fn get(&self) -> Limits {
        let mut limits = self.file.get();
        limits.max_numbers = self.max_numbers.0;
        limits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_and_written_with_suffixes() {
        for (text, bytes, count) in [
            ("0", 0, 0),
            ("999", 999, 999),
            ("3K", 3 << 10, 3000),
            ("512M", 512 << 20, 512_000_000),
            ("5G", 5 << 30, 5_000_000_000),
        ] {
            assert_eq!(text.to_lowercase().parse::<Bytes>(), Ok(Amount(bytes)));
            assert_eq!(text.parse::<Count>(), Ok(Amount(count)));
            assert_eq!(
                [Amount::<1024>(bytes).to_string(), Amount::<1000>(count).to_string()],
                [text; 2]
            );
        }
        for text in ["", "M", "-1", "1.5G", "1KK", "1T", "99999999999G"] {
            assert!(text.parse::<Bytes>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_advised_limit_is_enough() {
        assert_eq!(flag_for_numbers(1 << 27), "--max-numbers 135M");
    }
}
