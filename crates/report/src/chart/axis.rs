//! Axes: their ranges and ticks.

use itertools::{chain, iproduct};
use libm::{exp10, log10};
use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;
use maxsq_analysis::text::count;

/// An interval may stretch an axis by this share of the values' own range. Beyond, it is cut off.
const INTERVAL_ROOM: f64 = 0.75;

/// A label with its unit, and a scale.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Axis {
    pub(super) label: String,
    pub(super) is_log: bool,
    /// The `n`th lies at the value `n`, counted from the left or the top.
    pub(super) categories: Option<Vec<String>>,
    ticks: Vec<(f64, String)>,
    included: Vec<f64>,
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

    /// Puts ticks at these values. Labels that would collide are left out.
    pub fn ticks(self, values: impl IntoIterator<Item = f64>) -> Self {
        self.named_ticks(values.into_iter().map(|value| (value, tick_label(value))))
    }

    pub fn named_ticks(mut self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        self.ticks.extend(ticks);
        self.ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.abs() < 1e100 && (!self.is_log || value > 1e-100)
    }

    fn transform(&self, value: f64) -> f64 {
        match self.is_log {
            true => log10(value.max(1e-200)),
            false => value,
        }
    }

    /// The scale that shows `values`.
    pub(super) fn fit(&self, values: &[Estimate]) -> Scale<'_> {
        let ends = match &self.categories {
            Some(names) => [-0.5, names.len().max(1) as f64 - 0.5],
            None => self.span(values),
        };
        Scale { axis: self, ends }
    }

    fn span(&self, values: &[Estimate]) -> [f64; 2] {
        let shown = |value: f64| self.can_show(value).then(|| self.transform(value));
        let centres = chain(values.iter().map(|each| each.value), self.included.clone());
        let [least, most] = range(centres.filter_map(shown)).unwrap_or([0.0, 1.0]);
        let ends = values.iter().flat_map(|each| chain(each.low, each.high));
        let [low, high] = range(ends.filter_map(shown)).unwrap_or([least, most]);
        let largest = least.abs().max(most.abs());
        let magnitude = if self.is_log { 1.0 } else { largest };
        let room = (INTERVAL_ROOM * (most - least)).max(0.3 * magnitude);
        let (low, high) = (
            low.clamp(least - room, least),
            high.clamp(most, most + room),
        );
        // Differences too small to matter must not fill the plot.
        let narrowest = if magnitude > 0.0 {
            0.04 * magnitude
        } else {
            1.0
        };
        let margin = (0.06 * (high - low)).max((narrowest - (high - low)) / 2.0);
        let starts_at_zero = !self.is_log && low == 0.0;
        [
            if starts_at_zero { 0.0 } else { low - margin },
            high + margin,
        ]
    }
}

/// An axis with its range, which is in logarithms if the axis is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    ends: [f64; 2],
}

impl Scale<'_> {
    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (self.axis.transform(value) - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    pub fn holds(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    /// Values and their labels in rising order; about `wanted` of them, unless the axis has its own.
    pub fn ticks(&self, wanted: usize) -> Vec<(f64, String)> {
        if let Some(names) = &self.axis.categories {
            return (0..).map(f64::from).zip(names.iter().cloned()).collect();
        }
        if !self.axis.ticks.is_empty() {
            let ticks = self.axis.ticks.iter();
            return ticks.filter(|tick| self.holds(tick.0)).cloned().collect();
        }
        let values = self.axis.is_log.then(|| self.log_ticks(wanted));
        let values = values.flatten().filter(|ticks| ticks.len() >= 3);
        let values = values.unwrap_or_else(|| self.even_ticks(wanted));
        Vec::from_iter(values.into_iter().map(|value| (value, tick_label(value))))
    }

    fn even_ticks(&self, wanted: usize) -> Vec<f64> {
        let [low, high] = self
            .ends
            .map(if self.axis.is_log { exp10 } else { |end| end });
        let rough = (high - low) / wanted.max(3) as f64;
        let power = exp10(log10(rough).floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
        let step = steps
            .find(|step| step * 1.25 >= rough)
            .unwrap_or(10.0 * power);
        let multiples =
            (0..=2 * wanted.max(3)).map(|index| ((low / step).ceil() + index as f64) * step);
        multiples.filter(|&value| self.holds(value)).collect()
    }

    fn log_ticks(&self, wanted: usize) -> Option<Vec<f64>> {
        let powers = self.ends[0].floor() as i32..=self.ends[1].ceil() as i32;
        let with = |digits: &[f64], stride: i32| -> Vec<f64> {
            let powers = powers.clone().filter(|power| power % stride == 0);
            let values =
                iproduct!(powers, digits).map(|(power, digit)| digit * exp10(power.into()));
            values.filter(|&value| self.holds(value)).collect()
        };
        let digits = [&[1., 1.5, 2., 3., 5., 7.][..], &[1., 2., 5.], &[1., 3.]];
        let choices = digits.into_iter().map(|digits| with(digits, 1));
        let mut choices = choices.chain((1..).map(|stride| with(&[1.0], stride)));
        choices.find(|ticks| ticks.len() <= wanted.max(4) + 2)
    }
}

fn tick_label(value: f64) -> String {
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
