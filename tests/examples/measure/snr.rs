//! Frames read against SNR, as a table and as the plot in docs/reader.md.

use biphase_dsp::time::Rate;

use biphase_tests::signal::{Damage, Random, Take, Tally};

const READERS: [(&str, &str); 3] =
    [("Biphase", "#0072b2"), ("Ideal, frame by frame", "#777"), ("libltc", "#d55e00")];

pub fn run() {
    let mut random = Random(1);
    let mut rows = Vec::new();
    println!("| SNR, dB | Biphase | Ideal | libltc | False, Biphase | False, libltc |");
    for snr in -9..=15 {
        let clean = Take::steady(48_000, Rate::Fps25, 2000, 1.0, &mut random);
        let take = clean.damaged(&[Damage::Noise(snr.into())], &mut random);
        let tallies = [take.tally(), ideal(&take), take.libltc_tally()];
        let [ours, ideal, theirs] = tallies.map(|tally| tally.percent());
        let [our_false, _, their_false] = tallies.map(|tally| tally.false_frames());
        println!("| {snr} | {ours:.1}% | {ideal:.1}% | {theirs:.1}% | {our_false} | {their_false} |");
        rows.push((snr, [ours, ideal, theirs]));
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/snr.svg");
    std::fs::write(path, plot(&rows)).expect("cannot write assets/snr.svg");
}

/// Told the clock, it compares the half bits on both sides of each clock edge.
fn ideal(take: &Take) -> Tally {
    let heard = take.sent.iter().filter_map(|sent| {
        let half = (sent.end - sent.start) / 160.0;
        let sum =
            |from: f64| take.audio[from.ceil() as usize..(from + half).ceil() as usize].iter().sum::<f32>();
        let rises = |edge: u8| {
            let time = sent.start + f64::from(2 * edge) * half;
            sum(time) > sum(time - half)
        };
        let bits = (0..80).fold(0, |bits, bit| bits | u128::from(rises(bit) == rises(bit + 1)) << bit);
        (bits == sent.word.bits()).then_some(*sent)
    });
    Tally::of(&take.sent, heard)
}

fn plot(rows: &[(i32, [f64; 3])]) -> String {
    let (x, y) = (|snr: i32| 60 + (snr + 9) * 26, |percent: f64| 310.0 - 2.6 * percent);
    let text = |x: i32, y: f64, colour: &str, text: &str| {
        format!(r#"<text x="{x}" y="{y}" fill="{colour}">{text}</text>"#)
    };
    let line = |colour: &str, width: u8, points: &str| {
        format!(r#"<polyline fill="none" stroke="{colour}" stroke-width="{width}" points="{points}"/>"#)
    };
    let mut svg = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="710" height="365" font-family="sans-serif" font-size="14" text-anchor="middle">"#.to_owned(),
        r#"<rect width="710" height="365" fill="white"/>"#.to_owned(),
        text(372, 355.0, "black", "Signal-to-noise ratio, dB"),
        text(55, 28.0, "black", "Frames read"),
    ];
    for percent in [0.0, 25.0, 50.0, 75.0, 100.0] {
        svg.push(line("#ddd", 1, &format!("60,{0} 684,{0}", y(percent))));
        svg.push(text(32, y(percent) + 5.0, "black", &format!("{percent}%")));
    }
    svg.extend((-9..=15).step_by(3).map(|snr| text(x(snr), 332.0, "black", &snr.to_string())));
    for (at, (name, colour)) in READERS.into_iter().enumerate().rev() {
        let points: Vec<_> =
            rows.iter().map(|(snr, read)| format!("{},{:.1}", x(*snr), y(read[at]))).collect();
        svg.extend([line(colour, 3, &points.join(" ")), text(240 + 160 * at as i32, 28.0, colour, name)]);
    }
    svg.join("\n") + "\n</svg>\n"
}
