//! Beside libltc, on damage that is drawn at random. `cargo xtask measure libltc` runs many more.

use biphase_tests::signal::{Tally, field};

#[test]
fn we_read_what_libltc_reads_and_no_wrong_label() {
    let (mut ours, mut theirs, mut behind) = (Tally::default(), Tally::default(), Vec::new());
    for number in 0..150 {
        let case = field::numbered(number);
        let (our, their) = (case.take.tally(), case.take.libltc_tally());
        if our.is_behind(&their) {
            behind.push(format!("{number}, {:.2?}, {:.1?}: {our:?}, {their:?}", case.motion, case.damage));
        }
        ours += our;
        theirs += their;
    }
    assert!(behind.is_empty(), "{behind:#?}");
    assert_eq!(ours.wrong_label + ours.invented, 0);
    // Otherwise the damage is too heavy or too light to compare anything.
    assert!((70.0..95.0).contains(&theirs.percent()) && ours.percent() > 95.0, "{ours:?}, {theirs:?}");
}
