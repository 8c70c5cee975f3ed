//! Speed against size at every level, as an SVG picture.

use std::fmt::Write;
use std::path::Path;

use crate::corpus::Corpus;
use crate::race::{Entrant, Rules, Score, totals};
use crate::{Result, encode};

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 440.0;
const MARGIN: f64 = 56.0;

/// zlib-rs at level 1 is so much larger than all the rest that it would flatten them.
const FIRST_ZLIB_RS_LEVEL: u8 = 2;

struct Series {
    name: &'static str,
    colour: &'static str,
    /// Level, percentage of the original size, and MB/s.
    points: Vec<(u8, f64, f64)>,
}

pub fn draw(corpus: &Corpus, path: &Path, rules: Rules) -> Result {
    let mut series = [("relflate", "#c2410c"), ("libdeflate", "#1d4ed8"), ("zlib-rs", "#4b5563")]
        .map(|(name, colour)| Series { name, colour, points: Vec::new() });
    for level in 1..=12 {
        let mut entrants: Vec<Entrant> =
            vec![encode::ours(level, false)?, encode::libdeflate(level)?];
        entrants.extend((FIRST_ZLIB_RS_LEVEL..=9).contains(&level).then(|| encode::zlib_rs(level)));
        let rules = Rules { rounds: if level > 9 { 1 } else { rules.rounds }, ..rules };
        for (series, score) in
            series.iter_mut().zip(totals(&encode::run(corpus, &mut entrants, rules)?))
        {
            series.points.push((level, percentage(score), score.megabytes_per_second()));
        }
    }
    Ok(std::fs::write(path, svg(&corpus.name, &series)?)?)
}

fn percentage(score: Score) -> f64 {
    100.0 * score.output_bytes as f64 / score.plain_bytes as f64
}

fn svg(corpus: &str, all: &[Series]) -> Result<String> {
    let extent = |value: fn(&(u8, f64, f64)) -> f64| {
        let values = || all.iter().flat_map(|series| &series.points).map(value);
        (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max))
    };
    let (sizes, speeds) = (extent(|point| point.1), extent(|point| point.2.log10()));
    let (sizes, speeds) =
        ((sizes.0.floor(), sizes.1.floor() + 1.0), (speeds.0 - 0.15, speeds.1 + 0.15));
    let x = |speed: f64| {
        MARGIN + (speed.log10() - speeds.0) / (speeds.1 - speeds.0) * (WIDTH - 1.5 * MARGIN)
    };
    let y = |size: f64| {
        HEIGHT - MARGIN - (size - sizes.0) / (sizes.1 - sizes.0) * (HEIGHT - 2.0 * MARGIN)
    };
    let (right, bottom) = (WIDTH - MARGIN / 2.0, HEIGHT - MARGIN);

    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>
"##
    );
    let text = |x: f64, y: f64, colour: &str, text: &str| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{colour}\">{text}</text>\n")
    };
    svg += &text(
        WIDTH / 2.0,
        24.0,
        "#000",
        &format!("Compressing {corpus} on one thread, by level: lower and to the right is better"),
    );
    svg += &text(WIDTH / 2.0, HEIGHT - 14.0, "#000", "MB/s of input");
    svg += &text(MARGIN - 20.0, MARGIN - 14.0, "#000", "size");
    for speed in (-1..5).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10_f64.powi(power))) {
        if (speeds.0..speeds.1).contains(&speed.log10()) {
            writeln!(svg, r##"<path d="M{:.1} {MARGIN}V{bottom}" stroke="#e5e7eb"/>"##, x(speed))?;
            svg += &text(x(speed), bottom + 18.0, "#000", &speed.to_string());
        }
    }
    for size in (sizes.0 as u32..=sizes.1 as u32).step_by(1 + (sizes.1 - sizes.0) as usize / 10) {
        writeln!(svg, r##"<path d="M{MARGIN} {:.1}H{right}" stroke="#e5e7eb"/>"##, y(size.into()))?;
        svg += &text(MARGIN - 20.0, y(size.into()) + 4.0, "#000", &format!("{size}%"));
    }
    for (row, Series { name, colour, points }) in (1..).zip(all) {
        let line: Vec<_> = points
            .iter()
            .map(|&(_, size, speed)| format!("{:.1},{:.1}", x(speed), y(size)))
            .collect();
        writeln!(
            svg,
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
            line.join(" ")
        )?;
        for &(level, size, speed) in points {
            writeln!(
                svg,
                r#"<circle cx="{:.1}" cy="{:.1}" r="3" fill="{colour}"/>"#,
                x(speed),
                y(size)
            )?;
            let (right, down) = if row == 1 { (9.0, 13.0) } else { (-7.0, -6.0) };
            svg += &text(x(speed) + right, y(size) + down, colour, &level.to_string());
        }
        svg += &text(MARGIN + 50.0, MARGIN + 18.0 * f64::from(row), colour, name);
    }
    Ok(svg + "</svg>\n")
}
