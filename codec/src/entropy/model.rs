//! The one probability model of the codec.
//!
//! A decision names a few contexts. Each context has a weight, the weights add up to the
//! decision's log odds, and each weight remembers how sure it is. A surprise moves the unsure
//! weights most (online Bayesian logistic regression with a diagonal covariance). Trained weights
//! thus serve a mesh of four points, and give way to what a large mesh shows.
//!
//! All arithmetic here shapes the format: it is IEEE doubles, in the order written.

use super::contexts::{self, TRAINED};
use super::priors::{Priors, Weight};
use super::range::{BELL_REACH, Bell, Channel, Reader, Writer};
use crate::DecodeError;
use crate::envelope::MOST_NUMBERS;

/// The weights that one context of [`Model::number`] takes.
pub(crate) const STEPS: usize = 12;
/// Of those, the first one that serves the way down.
const FIRST_STEP_DOWN: usize = 8;
/// Numbers stay well within the integers that a double holds.
const LARGEST_NUMBER: u64 = 1 << 48;
/// The widest bell that is coded in one step.
const WIDEST_BELL: f64 = 32768.0;
/// Log odds are looked up in steps of 1/64, from -12 to 12.
const ODDS_STEPS: usize = 1536;
/// Added to a variance at each use, so that a weight never stops learning.
const DRIFT: f64 = 1.0 / 4096.0;

/// The logistic function, as chances in 65536.
static CHANCES: [u16; ODDS_STEPS] = {
    let mut table = [0; ODDS_STEPS];
    let mut odds = 6.192e-6;
    let mut step = 0;
    while step < ODDS_STEPS {
        table[step] = (65535.0 * odds / (1.0 + odds)) as u16 + 1;
        odds *= 1.015_747_7;
        step += 1;
    }
    table
};

#[inline]
fn chance(log_odds: f64) -> u32 {
    let step = (log_odds * 64.0 + 768.0) as i32;
    u32::from(CHANCES[step.clamp(0, ODDS_STEPS as i32 - 1) as usize])
}

/// The binary logarithm of a positive number, linear between powers of two.
#[inline]
pub(crate) fn log2(x: f64) -> f64 {
    f64::from((x.to_bits() >> 32) as i32) / 1_048_576.0 - 1023.0
}

/// The inverse of [`log2`].
#[inline]
pub(crate) fn exp2(x: f64) -> f64 {
    f64::from_bits((((x + 1023.0) * 1_048_576.0) as i32 as u64) << 32)
}

/// Folds one more value into a hash.
#[inline]
pub(crate) fn mix(key: u32, value: u32) -> u32 {
    let key = key.wrapping_add(1).wrapping_mul(0x9E37_79B1);
    (key ^ key >> 15).wrapping_add(value).wrapping_mul(0x2C1B_3C6D)
}

/// Evaluates what only an encoder knows; a decoder gets a placeholder.
#[inline]
pub(crate) fn known<M: Model, T: Default>(_: &M, value: impl FnOnce() -> T) -> T {
    if M::ENCODES { value() } else { T::default() }
}

/// Looks up what only an encoder knows; a decoder, whose list is empty, gets a placeholder.
#[inline]
pub(crate) fn given<T: Copy + Default>(values: &[T], at: usize) -> T {
    values.get(at).copied().unwrap_or_default()
}

/// Codes decisions and numbers in contexts. Each method returns the value that was coded.
pub(crate) trait Model {
    /// Whether the values passed in mean anything.
    const ENCODES: bool;

    /// Codes a decision by the sum of the contexts' weights.
    fn bit<const N: usize>(&mut self, contexts: [usize; N], bit: bool) -> bool;

    /// Codes one of at most 4096 equally likely values.
    fn pick(&mut self, count: u32, value: u32) -> u32;

    /// All weights, trained ones first.
    fn weights(&self) -> &[Weight];

    /// Moves the weight of a linear predictor.
    fn nudge(&mut self, weight: usize, by: f64);

    /// An untrained context, for what recurs within one node.
    #[inline]
    fn hashed(&self, first: u32, second: u32) -> usize {
        let slots = (self.weights().len() - TRAINED - STEPS) as u64;
        TRAINED + ((u64::from(mix(first, second)) * slots) >> 32) as usize
    }

    /// Codes one of `count` equally likely values.
    #[inline]
    fn uniform(&mut self, mut count: u64, mut value: u64) -> u64 {
        let (mut coded, mut shift) = (0, 0);
        while count > 4096 {
            coded |= u64::from(self.pick(64, (value & 63) as u32)) << shift;
            (count, value, shift) = (count.div_ceil(64), value >> 6, shift + 6);
        }
        coded | u64::from(self.pick(count as u32, value as u32)) << shift
    }

    /// Codes a number that is expected near `typical`. It finds the number's bucket by stepping
    /// up or down from there, then codes the place within the bucket as is.
    #[inline]
    fn number<const N: usize>(&mut self, contexts: [usize; N], typical: u64, value: u64) -> u64 {
        let at = |step: usize| contexts.map(|context| context + step);
        let mut high = typical.clamp(1, LARGEST_NUMBER);
        let mut low;
        if self.bit(contexts, value >= high) {
            let mut step = 1;
            loop {
                low = high;
                high += match step {
                    ..4 => low.div_ceil(2),
                    4..7 => low,
                    _ => 3 * low,
                };
                if high > LARGEST_NUMBER || !self.bit(at(step), value >= high) {
                    break;
                }
                step = (step + 1).min(FIRST_STEP_DOWN - 1);
            }
        } else {
            let mut step = FIRST_STEP_DOWN;
            loop {
                if high == 1 {
                    return 0;
                }
                low = (high >> if step == FIRST_STEP_DOWN { 1 } else { 2 }).max(1);
                if !self.bit(at(step), value < low) {
                    break;
                }
                high = low;
                step = (step + 1).min(STEPS - 1);
            }
        }
        low + self.uniform(high - low, value.wrapping_sub(low))
    }

    /// Codes a yes or no of a header.
    fn flag(&mut self, flag: contexts::Flag, value: bool) -> bool {
        self.bit([contexts::FLAG.at([flag as usize])], value)
    }

    /// Codes a number of a header.
    fn count(&mut self, count: contexts::Count, value: usize) -> usize {
        let context = contexts::COUNT.at([count as usize, 0]);
        let coded = self.number([context], count.typical(), value as u64);
        coded.min(1 << 31) as usize
    }

    /// Codes a signed number of a header.
    fn difference(&mut self, count: contexts::Count, value: i64) -> i64 {
        self.signed(count, count.typical(), value)
    }

    /// Codes a signed number whose size is expected near `typical`.
    fn signed(&mut self, count: contexts::Count, typical: u64, value: i64) -> i64 {
        let size =
            self.number([contexts::COUNT.at([count as usize, 0])], typical, value.unsigned_abs())
                as i64;
        if size != 0 && self.bit([contexts::SIGN.at([count as usize])], value < 0) {
            -size
        } else {
            size
        }
    }
}

/// A [`Model`] that learns as it codes.
#[derive(Clone)]
pub(crate) struct Coder<C> {
    channel: C,
    weights: Vec<Weight>,
    /// The numbers that this part has made so far, and the most that it may.
    spent: u64,
    size: u64,
}

pub(crate) type Encoder = Coder<Writer>;
pub(crate) type Decoder<'a> = Coder<Reader<'a>>;

/// One finished part of a string.
pub(crate) struct Part {
    pub(crate) digits: Vec<u8>,
    /// The numbers that it unpacks to.
    pub(crate) numbers: u64,
    /// The weights as they ended, for training.
    pub(crate) weights: Vec<Weight>,
}

impl Encoder {
    pub(crate) fn encoder(priors: &Priors) -> Self {
        Self { channel: Writer::new(), weights: priors.start(), spent: 0, size: MOST_NUMBERS }
    }

    pub(crate) fn finish(self) -> Part {
        Part { digits: self.channel.finish(), numbers: self.spent, weights: self.weights }
    }
}

impl<'a> Decoder<'a> {
    /// A decoder of a part that holds at most `size` numbers.
    pub(crate) fn decoder(digits: &'a [u8], size: u64) -> Self {
        Self { channel: Reader::new(digits), weights: Priors::standard().start(), spent: 0, size }
    }

    /// What is left of the size, for the next part.
    pub(crate) fn unspent(&self) -> u64 {
        self.size - self.spent
    }
}

impl<C: Channel> Coder<C> {
    /// Makes room for the hashed contexts of a node with about `elements` things in it.
    pub(crate) fn make_room(&mut self, elements: usize) {
        let size = self.count(contexts::Count::Room, (elements.max(1).ilog2() as usize / 3).min(4));
        let fresh = self.weights[TRAINED];
        self.weights.resize(TRAINED + (1024 << size.min(4)) + STEPS, fresh);
    }

    /// Codes an integer that is expected at `centre`, on a bell of the given `width`.
    #[inline(always)]
    pub(crate) fn bell(&mut self, mut centre: f64, mut width: f64, mut value: i64) -> i64 {
        // The low bits of a wide bell are as likely one way as the other.
        let (mut low, mut shift) = (0, 0);
        while width > WIDEST_BELL && shift < 40 {
            low |= i64::from(self.pick(16, (value & 15) as u32)) << shift;
            (centre, width, value, shift) = (-0.5, width / 256.0, value >> 4, shift + 4);
        }
        let bell = Bell { centre, width: width + 0.01 };
        let reach = i64::from(BELL_REACH);
        let mut high = i64::from(self.channel.bell(bell, value.clamp(-reach, reach) as i32));
        if high.abs() == reach {
            let context = contexts::COUNT.at([contexts::Count::Jump as usize, 0]);
            let beyond = self.number([context], reach as u64, (value.abs() - reach) as u64);
            high += high.signum() * beyond.min(LARGEST_NUMBER >> shift) as i64;
        }
        high << shift | low
    }

    /// The bits coded so far.
    pub(crate) fn bits(&self) -> f64 {
        self.channel.bits()
    }

    /// Fails if the string has run out.
    #[inline]
    pub(crate) fn check_length(&self) -> Result<(), DecodeError> {
        if self.channel.overrun() {
            return Err(DecodeError::Malformed("it ends before its data does"));
        }
        Ok(())
    }

    /// Counts `numbers` that are about to be made against the string's size.
    #[inline]
    pub(crate) fn spend(&mut self, numbers: usize) -> Result<(), DecodeError> {
        self.spent = self.spent.saturating_add(numbers as u64);
        if self.spent > self.size {
            return Err(DecodeError::Malformed("it holds more than its stated size"));
        }
        self.check_length()
    }

    /// An encoder that has learnt what this one has, for trying a way to go on.
    pub(crate) fn fork(&self) -> Encoder {
        Coder {
            channel: Writer::new(),
            weights: self.weights.clone(),
            spent: 0,
            size: MOST_NUMBERS,
        }
    }
}

impl<C: Channel> Model for Coder<C> {
    const ENCODES: bool = C::ENCODES;

    #[inline(always)]
    fn bit<const N: usize>(&mut self, contexts: [usize; N], bit: bool) -> bool {
        let weights = self.weights.as_mut_slice();
        let (mut log_odds, mut variance) = (0.0, 0.0);
        for context in contexts {
            log_odds += weights[context].mean;
            variance += weights[context].variance;
        }
        let chance = chance(log_odds);
        let bit = self.channel.decide(chance, bit);

        let expected = f64::from(chance) / 65536.0;
        let curvature = expected * (1.0 - expected);
        let gain = 1.0 / (1.0 + curvature * variance);
        let (step, shrink) = ((f64::from(u8::from(bit)) - expected) * gain, curvature * gain);
        for context in contexts {
            let weight = &mut weights[context];
            weight.mean += weight.variance * step;
            weight.variance += DRIFT - weight.variance * weight.variance * shrink;
        }
        bit
    }

    #[inline]
    fn pick(&mut self, count: u32, value: u32) -> u32 {
        self.channel.pick(count, value)
    }

    #[inline]
    fn weights(&self) -> &[Weight] {
        &self.weights
    }

    #[inline]
    fn nudge(&mut self, weight: usize, by: f64) {
        self.weights[weight].mean += by;
    }
}

/// A [`Model`] that only adds up what a choice would cost, and learns nothing from it.
pub(crate) struct Trial<'a> {
    weights: &'a [Weight],
    likelihood: f64,
}

impl<'a> Trial<'a> {
    pub(crate) fn of(model: &'a impl Model) -> Self {
        Self { weights: model.weights(), likelihood: 1.0 }
    }

    pub(crate) fn bits(&self) -> f64 {
        -log2(self.likelihood)
    }
}

impl Model for Trial<'_> {
    const ENCODES: bool = true;

    #[inline]
    fn bit<const N: usize>(&mut self, contexts: [usize; N], bit: bool) -> bool {
        let chance = chance(contexts.iter().map(|&context| self.weights[context].mean).sum());
        self.likelihood *= f64::from(if bit { chance } else { 65536 - chance }) / 65536.0;
        bit
    }

    #[inline]
    fn pick(&mut self, count: u32, value: u32) -> u32 {
        self.likelihood /= f64::from(count);
        value
    }

    #[inline]
    fn weights(&self) -> &[Weight] {
        self.weights
    }

    #[inline]
    fn nudge(&mut self, _: usize, _: f64) {}
}
