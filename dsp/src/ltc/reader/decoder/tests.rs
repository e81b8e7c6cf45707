use super::*;
use crate::ltc::Flags;
use crate::ltc::reader::slot::CLEAN;
use crate::time::{Label, Rate, UserBits};

fn word(count: i64, user_bits: u32) -> Word {
    Word::new(Label::from_frame_count(count, Rate::Fps25), Rate::Fps25, UserBits(user_bits), Flags::default())
}

fn slots(words: impl IntoIterator<Item = Word>, llr: f32) -> Vec<Slot> {
    words.into_iter().enumerate().map(|(number, word)| Slot::of(word, number, llr)).collect()
}

/// Each frame, the slot that it is of, and how many slots later it was reported.
fn decode(slots: &[Slot]) -> Vec<(Frame, usize, usize)> {
    let (mut decoder, mut frames) = (Decoder::new(48_000), Vec::new());
    for (now, slot) in slots.iter().enumerate() {
        decoder.push(slot.clone(), now == 0, &mut |frame| {
            let number = (frame.start / 1920.0).round() as usize;
            frames.push((frame, number, now - number));
        });
    }
    frames
}

fn spoil(slot: &mut Slot, edge: usize, llr: f32) {
    let mut llrs = slot.llrs;
    llrs[edge] = llr * llrs[edge].signum();
    *slot = Slot::new([slot.start, slot.end], slot.direction, llrs, slot.peak, slot.snr);
}

#[test]
fn weak_frames_bear_each_other_out_but_one_alone_is_not_enough() {
    let run = slots((100..108).map(|count| word(count, 7)), 6.0);
    assert!(decode(&run[..2]).is_empty());
    assert!(decode(&run).iter().map(|read| read.0.word).eq(run.iter().map(|slot| slot.word)));
}

#[test]
fn neighbours_overturn_a_weak_edge_and_never_a_sure_one() {
    for (llr, is_read) in [(-3.0, true), (-SURE, false)] {
        let mut run = slots((100..110).map(|count| word(count, 7)), 18.0);
        spoil(&mut run[5], 49, llr);
        let read = decode(&run);
        assert!(read.iter().all(|&(frame, number, _)| frame.word == word(100 + number as i64, 7)));
        assert_eq!(read.len(), 9 + usize::from(is_read));
    }
}

#[test]
fn noise_that_repeats_is_not_counted_twice() {
    let mut run = slots((100..108).map(|count| word(count, 7)), 18.0);
    run.iter_mut().for_each(|slot| spoil(slot, 49, -6.0));
    assert!(decode(&run).is_empty());
}

#[test]
fn a_hold_and_the_run_after_it_lose_no_frame() {
    for held in [1, 2, 3, 30] {
        let run =
            slots((180..200).chain([200].repeat(held)).chain(200..210).map(|count| word(count, 0)), CLEAN);
        assert_eq!(decode(&run).len(), run.len(), "{held}");
    }
}

#[test]
fn labels_that_skip_in_every_frame_are_read() {
    let run = slots((980..1000).chain((1000..1060).step_by(3)).map(|count| word(count, 0)), CLEAN);
    assert_eq!(decode(&run).len(), run.len());
}

#[test]
fn a_stray_frame_is_marked_and_the_count_goes_on_through_it() {
    let run = slots((0..30).map(|count| word(if count == 23 { 21 } else { count }, 0)), CLEAN);
    let read = decode(&run);
    assert!(read.iter().map(|read| read.0.word).eq(run.iter().map(|slot| slot.word)));
    assert!(
        read.iter().all(|&(frame, number, wait)| frame.out_of_order == (number == 23)
            && wait == usize::from(number == 23))
    );
}

#[test]
fn a_swap_of_polarity_at_any_bit_gives_no_new_word() {
    for (bit, cleared) in (0..64).flat_map(|bit| [(bit, 0), (bit, !PREDICTED)]) {
        let sent = |count: i64| word(4000 + count, 0x55).data() & !cleared;
        let run =
            slots((0..40).map(|count| Word::from_data(sent(count) ^ u64::from(count == 30) << bit)), CLEAN);
        for (frame, number, _) in decode(&run) {
            assert_eq!((frame.word.data() ^ sent(number as i64)) & PREDICTED, 0, "bit {bit}");
        }
    }
}

#[test]
fn among_slots_that_agree_with_nothing_a_short_run_is_not_believed() {
    let strays = [9_000, 40_000, 700].map(|count| word(count, count as u32));
    for (length, read) in [(2, 0), (3, 0), (5, 5)] {
        let run = slots(strays.into_iter().chain((100..100 + length).map(|count| word(count, 7))), 18.0);
        assert_eq!(decode(&run).len(), read, "{length}");
    }
}
