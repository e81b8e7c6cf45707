//! Frames read beside libltc, on damage that is drawn at random.

use biphase_tests::signal::{Tally, field};

pub fn run(cases: u64, first: u64) {
    let (mut ours, mut theirs, mut behind) = (Tally::default(), Tally::default(), 0);
    for number in first..first + cases {
        let case = field::numbered(number);
        let (our, their) = (case.take.tally(), case.take.libltc_tally());
        if our.is_behind(&their) {
            eprintln!(
                "case {number}, {:.2?}, {:.1?}: {} to {}",
                case.motion, case.damage, our.right, their.right
            );
            behind += 1;
        }
        ours += our;
        theirs += their;
    }
    println!("| Reader | Read | Wrong label | Wrong user bits | Invented |");
    for (name, tally) in [("Biphase", ours), ("libltc", theirs)] {
        let Tally { wrong_label, wrong_user_bits, invented, .. } = tally;
        println!("| {name} | {:.1}% | {wrong_label} | {wrong_user_bits} | {invented} |", tally.percent());
    }
    println!("{} frames sent. Biphase is behind in {behind} of {cases} cases.", ours.sent);
}
