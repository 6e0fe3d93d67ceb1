//! Axes: their ranges and ticks.

use itertools::chain;
use libm::{exp10, log10};
use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;
use maxsq_analysis::text::count;

/// An interval may stretch an axis by this share of the values' own range. Beyond, it is cut off.
const INTERVAL_ROOM: f64 = 0.75;
/// Where the values lie close together, it may still stretch it by this share of their magnitude.
const LEAST_INTERVAL_ROOM: f64 = 0.3;
/// An axis spans this share of its magnitude, so that differences too small to matter look small.
const LEAST_SPAN: f64 = 0.04;
/// The share of the span that stays free at each end.
const PADDING: f64 = 0.06;
/// Values beyond these are not drawn, so that arithmetic on an axis stays finite.
const LARGEST_SHOWN: f64 = 1e100;
const SMALLEST_SHOWN_ON_LOG: f64 = 1e-100;
/// Stands in for 0 on a logarithmic axis, far off its lower end.
const NEARLY_ZERO: f64 = 1e-200;

const FEWEST_TICKS: usize = 3;
/// A round step between ticks may fall short of the ideal one by this factor.
const STEP_TOLERANCE: f64 = 1.25;
/// The ticks within each power of ten, from the densest choice.
const LOG_TICKS: [&[f64]; 3] = [
    &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
    &[1.0, 2.0, 5.0],
    &[1.0, 3.0],
];
/// A logarithmic axis may have this many more ticks than are wanted, and always so many.
const SPARE_LOG_TICKS: usize = 2;
const ALLOWED_LOG_TICKS: usize = 6;

/// One of a panel's two axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Direction {
    X,
    Y,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tick {
    pub value: f64,
    pub label: String,
}

/// A label with its unit, and a scale.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Axis {
    pub(super) label: String,
    pub(super) is_log: bool,
    /// The `n`th lies at the value `n`, counted from the left or the top.
    pub(super) categories: Option<Vec<String>>,
    ticks: Vec<Tick>,
    included: Vec<f64>,
    /// The value that stands for all below it.
    floor: Option<f64>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..Self::default()
        }
    }

    /// A linear axis that reaches 0.
    pub fn from_zero(label: impl Into<String>) -> Self {
        Self::linear(label).including(0.0)
    }

    /// Values of 0 or less are left out, and the figure says so.
    pub fn log(label: impl Into<String>) -> Self {
        Self {
            is_log: true,
            ..Self::linear(label)
        }
    }

    /// Named places at 0, 1, 2 and so on.
    pub fn categories(label: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        Self {
            categories: Some(names.into_iter().map(|name| name.to_string()).collect()),
            ..Self::linear(label)
        }
    }

    /// Makes the range reach `value`, such as 0.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    /// Starts at `floor`, whose tick then says that it stands for anything less. That lets a
    /// logarithmic axis show 0.
    pub fn starting_at(mut self, floor: f64) -> Self {
        self.floor = Some(floor);
        self.including(floor)
    }

    pub fn is_log(&self) -> bool {
        self.is_log
    }

    /// Puts ticks at these values. Labels that would collide are left out.
    pub fn ticks(self, values: impl IntoIterator<Item = f64>) -> Self {
        self.named_ticks(values.into_iter().map(|value| (value, tick_label(value))))
    }

    pub fn named_ticks(mut self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        self.ticks.extend(
            ticks
                .into_iter()
                .map(|(value, label)| Tick { value, label }),
        );
        self.ticks.sort_by(|a, b| a.value.total_cmp(&b.value));
        self
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.abs() < LARGEST_SHOWN && (!self.is_log || value > SMALLEST_SHOWN_ON_LOG)
    }

    fn transform(&self, value: f64) -> f64 {
        if self.is_log {
            log10(value.max(NEARLY_ZERO))
        } else {
            value
        }
    }

    fn untransform(&self, place: f64) -> f64 {
        if self.is_log { exp10(place) } else { place }
    }

    /// The scale that shows `values`.
    pub(super) fn fit(&self, values: &[Estimate]) -> Scale<'_> {
        let [low, high] = match &self.categories {
            Some(names) => [-0.5, names.len().max(1) as f64 - 0.5],
            None => self.span(values),
        };
        Scale {
            axis: self,
            low,
            high,
        }
    }

    /// The least and the greatest of the `values` that it can show, transformed.
    fn shown_range(&self, values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
        let shown = values.filter(|&value| self.can_show(value));
        range(shown.map(|value| self.transform(value)))
    }

    /// Covers all of `values` and as much of their intervals as is reasonable.
    fn span(&self, values: &[Estimate]) -> [f64; 2] {
        let centres = chain(values.iter().map(|each| each.value), self.included.clone());
        let [least, most] = self.shown_range(centres).unwrap_or([0.0, 1.0]);
        let magnitude = if self.is_log {
            1.0
        } else {
            least.abs().max(most.abs())
        };

        let interval_ends = values.iter().flat_map(|each| chain(each.low, each.high));
        let [low, high] = self.shown_range(interval_ends).unwrap_or([least, most]);
        let room = (INTERVAL_ROOM * (most - least)).max(LEAST_INTERVAL_ROOM * magnitude);
        let low = low.clamp(least - room, least);
        let high = high.clamp(most, most + room);

        let narrowest = if magnitude > 0.0 {
            LEAST_SPAN * magnitude
        } else {
            1.0
        };
        let width = high - low;
        let padding = (PADDING * width).max((narrowest - width) / 2.0);
        let starts_at_zero = !self.is_log && low == 0.0;
        let start = if starts_at_zero { 0.0 } else { low - padding };
        [start, high + padding]
    }
}

/// An axis with its range, which is in logarithms if the axis is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    low: f64,
    high: f64,
}

impl Scale<'_> {
    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (self.axis.transform(value) - self.low) / (self.high - self.low)
    }

    pub fn holds(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    /// About `wanted` ticks in rising order, unless the axis has its own.
    pub fn ticks(&self, wanted: usize) -> Vec<Tick> {
        if let Some(names) = &self.axis.categories {
            let tick = |(place, name): (usize, &String)| Tick {
                value: place as f64,
                label: name.clone(),
            };
            return names.iter().enumerate().map(tick).collect();
        }
        if !self.axis.ticks.is_empty() {
            let ticks = self.axis.ticks.iter();
            return ticks
                .filter(|tick| self.holds(tick.value))
                .cloned()
                .collect();
        }
        let floor = self.axis.floor.map(tick_label);
        let tick = |value| {
            let mut label = tick_label(value);
            if floor.as_ref() == Some(&label) {
                label.insert(0, '≤');
            }
            Tick { value, label }
        };
        self.round_values(wanted).into_iter().map(tick).collect()
    }

    fn round_values(&self, wanted: usize) -> Vec<f64> {
        if self.axis.is_log {
            let values = self.log_values((wanted + SPARE_LOG_TICKS).max(ALLOWED_LOG_TICKS));
            if values.len() >= FEWEST_TICKS {
                return values;
            }
        }
        self.even_values(wanted.max(FEWEST_TICKS))
    }

    /// About `wanted` multiples of a round step.
    fn even_values(&self, wanted: usize) -> Vec<f64> {
        let low = self.axis.untransform(self.low);
        let high = self.axis.untransform(self.high);
        let step = round_step((high - low) / wanted as f64);
        let first = (low / step).ceil();
        (0..=2 * wanted)
            .map(|index| (first + index as f64) * step)
            .filter(|&value| self.holds(value))
            .collect()
    }

    /// The densest choice of round values that has no more than `most`.
    fn log_values(&self, most: usize) -> Vec<f64> {
        let within_powers = LOG_TICKS
            .into_iter()
            .map(|digits| self.at_powers(digits, 1));
        let powers_alone = (1..).map(|stride| self.at_powers(&[1.0], stride));
        chain(within_powers, powers_alone)
            .find(|values| values.len() <= most)
            .expect("a long stride leaves few")
    }

    /// Each of `digits` times every `stride`th power of ten, as far as the scale holds them.
    fn at_powers(&self, digits: &[f64], stride: i32) -> Vec<f64> {
        let mut values = Vec::new();
        for power in self.low.floor() as i32..=self.high.ceil() as i32 {
            if power % stride == 0 {
                values.extend(digits.iter().map(|digit| digit * exp10(power.into())));
            }
        }
        values.retain(|&value| self.holds(value));
        values
    }
}

/// 1, 2 or 5 times a power of ten, near `ideal`.
fn round_step(ideal: f64) -> f64 {
    let power = exp10(log10(ideal).floor());
    [power, 2.0 * power, 5.0 * power]
        .into_iter()
        .find(|step| step * STEP_TOLERANCE >= ideal)
        .unwrap_or(10.0 * power)
}

fn tick_label(value: f64) -> String {
    // Seven digits drop the error that multiples of a step pick up.
    let rounded: f64 = format!("{:.6e}", value.abs()).parse().unwrap_or(value);
    let sign = if value < 0.0 { "−" } else { "" };
    let digits = match rounded {
        0.0 => "0".into(),
        1e4..1e7 if rounded.fract() == 0.0 => count(rounded as u64),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    };
    format!("{sign}{digits}")
}
