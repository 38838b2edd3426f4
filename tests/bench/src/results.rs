//! Samples, their medians and spread, and how they stand against the targets.

use crate::contender::Contender;
use std::collections::BTreeMap;

/// One condition on vkegl's median.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    AtLeastTimes(f64, Contender),
    AtMostTimes(f64, Contender),
    AtMostMore(f64, Contender),
    /// Within 5% or 50 ns of Mesa.
    NearHost,
}

impl Target {
    fn describe(self) -> String {
        match self {
            Self::AtLeast(bound) => format!("≥ {bound}"),
            Self::AtMost(bound) => format!("≤ {bound}"),
            Self::AtLeastTimes(factor, other) => format!("≥ {factor} × {}", other.name()),
            Self::AtMostTimes(factor, other) => format!("≤ {factor} × {}", other.name()),
            Self::AtMostMore(extra, other) => format!("≤ {} + {extra}", other.name()),
            Self::NearHost => "mesa + 5% or 50 ns".into(),
        }
    }

    /// Whether the target is met, and the deciding figure as text. `None` if a contender in it was not measured.
    fn judge(self, measure: &Measure) -> Option<(bool, String)> {
        let ours = measure.median(Contender::Vkegl)?;
        let ratio = |other| measure.ratio_to(other);
        match self {
            Self::AtLeast(bound) => Some((ours >= bound, String::new())),
            Self::AtMost(bound) => Some((ours <= bound, String::new())),
            Self::AtLeastTimes(factor, other) => ratio(other).map(|r| (r >= factor, format!(" ({r:.2} ×)"))),
            Self::AtMostTimes(factor, other) => ratio(other).map(|r| (r <= factor, format!(" ({r:.2} ×)"))),
            Self::AtMostMore(extra, other) => {
                let more = ours - measure.median(other)?;
                Some((more <= extra, format!(" ({more:+.1})")))
            }
            Self::NearHost => {
                let host = measure.median(Contender::Mesa)?;
                Some((ours <= (host * 1.05).max(host + 50.0), format!(" ({:.2} ×)", ours / host)))
            }
        }
    }
}

/// One line of a table.
pub struct Measure {
    pub name: String,
    targets: Vec<Target>,
    samples: BTreeMap<Contender, Vec<f64>>,
}

pub fn median(samples: &[f64]) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

/// Formats `value` with about three significant digits.
pub fn figure(value: f64) -> String {
    match value.abs() {
        size if size >= 100.0 || size.fract() == 0.0 => format!("{value:.0}"),
        10.0.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    }
}

impl Measure {
    pub fn new(name: impl Into<String>, targets: &[Target]) -> Self {
        Self { name: name.into(), targets: targets.into(), samples: BTreeMap::new() }
    }

    pub fn add(&mut self, contender: Contender, sample: f64) {
        self.samples.entry(contender).or_default().push(sample);
    }

    pub fn median(&self, contender: Contender) -> Option<f64> {
        self.samples.get(&contender).map(|samples| median(samples))
    }

    /// The median, over the rounds, of the ratio of vkegl's sample to `other`'s.
    fn ratio_to(&self, other: Contender) -> Option<f64> {
        let rounds = self.samples.get(&Contender::Vkegl)?.iter().zip(self.samples.get(&other)?);
        Some(median(&rounds.map(|(ours, theirs)| ours / theirs).collect::<Vec<_>>()))
    }

    /// The least and the greatest sample.
    pub fn spread(&self, contender: Contender) -> Option<(f64, f64)> {
        let samples = self.samples.get(&contender)?.iter().copied();
        Some((samples.clone().reduce(f64::min)?, samples.reduce(f64::max)?))
    }

    fn cell(&self, contender: Contender) -> Option<String> {
        let middle = figure(self.median(contender)?);
        let (low, high) = self.spread(contender)?;
        Some(if low == high { middle } else { format!("{middle} ({}–{})", figure(low), figure(high)) })
    }

    fn verdicts(&self) -> String {
        let verdict = |target: &Target| match target.judge(self) {
            Some((true, figure)) => format!("{}: met{figure}", target.describe()),
            Some((false, figure)) => format!("{}: **missed**{figure}", target.describe()),
            None => format!("{}: not measured", target.describe()),
        };
        self.targets.iter().map(verdict).collect::<Vec<_>>().join("; ")
    }
}

/// The contenders that have a sample in any of `measures`.
pub fn measured(measures: &[Measure]) -> Vec<Contender> {
    let has_samples = |contender: &Contender| measures.iter().any(|m| m.samples.contains_key(contender));
    Contender::ALL.into_iter().filter(has_samples).collect()
}

/// A Markdown table, with one column for each contender that ran.
pub fn table(title: &str, measures: &[Measure]) -> String {
    let contenders = measured(measures);
    let line = |first: &str, cell: &dyn Fn(Contender) -> String, last: &str| {
        let cells: String = contenders.iter().map(|&contender| format!(" {} |", cell(contender))).collect();
        format!("| {first} |{cells} {last} |\n")
    };
    let mut text = line(title, &|contender| contender.name().into(), "target for vkegl");
    text += &line("---", &|_| "---:".into(), "---");
    for measure in measures.iter().filter(|measure| !measure.samples.is_empty()) {
        text += &line(
            &measure.name,
            &|contender| measure.cell(contender).unwrap_or_default(),
            &measure.verdicts(),
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_gives_medians_spread_and_verdicts() {
        let targets =
            [Contender::Mesa, Contender::Limit, Contender::Zink].map(|c| Target::AtLeastTimes(1.5, c));
        let mut measure = Measure::new("fps", &targets);
        for sample in [90.0, 200.0, 100.0] {
            measure.add(Contender::Vkegl, sample);
        }
        for sample in [45.0, 50.0, 80.0] {
            measure.add(Contender::Mesa, sample);
        }
        measure.add(Contender::Limit, 112.5);
        assert_eq!(
            table("case", &[measure]).lines().last().unwrap(),
            "| fps | 100 (90–200) | 50 (45–80) | 112 | ≥ 1.5 × mesa: met (2.00 ×); \
             ≥ 1.5 × limit: **missed** (0.80 ×); ≥ 1.5 × zink: not measured |"
        );
    }
}
