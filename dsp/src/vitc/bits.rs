//! The 90 bits of a line.

pub(super) const BITS: usize = 90;
/// Each group is the sync pair `1 0` and then a byte.
pub(super) const GROUP: usize = 10;
pub(super) const GROUPS: usize = BITS / GROUP;

pub(super) fn is_set(bits: u128, at: usize) -> bool {
    bits >> at & 1 == 1
}
