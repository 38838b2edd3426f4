//! The frame rates as an SVG bar chart, each case scaled to its own fastest run.

use crate::contender::Contender;
use crate::results::{Measure, figure, measured};

const LABELS: f64 = 230.0;
const BARS: f64 = 400.0;
const BAR_HEIGHT: f64 = 14.0;
const GAP: f64 = 14.0;

fn color(contender: Contender) -> &'static str {
    match contender {
        Contender::Vkegl => "#0b5fa5",
        Contender::DropIn | Contender::OverEgl => "#3c8dcf",
        Contender::SwiftShader => "#86bde8",
        Contender::Mesa => "#e08a1e",
        Contender::Zink => "#f0c078",
        Contender::Limit | Contender::Floor => "#b8b8b8",
    }
}

fn text(x: f64, y: f64, words: &str) -> String {
    format!("<text x='{x:.0}' y='{:.0}'>{words}</text>\n", y + BAR_HEIGHT - 3.0)
}

pub fn svg(title: &str, measures: &[Measure]) -> String {
    let contenders = measured(measures);
    let mut body = text(10.0, 8.0, title);
    let mut y = 36.0;
    for measure in measures {
        let bar = |&contender| Some((contender, measure.median(contender)?, measure.spread(contender)?));
        let bars: Vec<_> = contenders.iter().filter_map(bar).collect();
        let scale = BARS / bars.iter().map(|(.., (_, high))| *high).fold(0.0, f64::max);
        body += &text(10.0, y, &measure.name);
        for (contender, median, (low, high)) in bars {
            let fill = color(contender);
            let width = median * scale;
            let height = BAR_HEIGHT - 2.0;
            let from = LABELS + low * scale;
            let to = LABELS + high * scale;
            let middle = y + height / 2.0;
            body +=
                &format!("<rect x='{LABELS}' y='{y}' width='{width:.1}' height='{height}' fill='{fill}'/>\n");
            body += &format!("<path d='M{from:.1} {middle}H{to:.1}' stroke='black'/>\n");
            body += &text(to + 6.0, y - 1.0, &format!("{} {}", figure(median), contender.name()));
            y += BAR_HEIGHT;
        }
        y += GAP;
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{y}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n",
        LABELS + BARS + 170.0
    )
}
