//! Gives each destination a place that it keeps while others come and go.
//!
//! A port of our own is named by its place, and a receiver may have been wired to it by hand. It must
//! never find another destination's time there.

use super::Destination;

/// The destination that has, or last had, each place, and whether it is still wanted.
#[derive(Clone, Debug, Default)]
pub struct Places(Vec<(Destination, bool)>);

impl Places {
    /// Takes the list as it is now. A place is given again only to the same address.
    pub fn assign<'a>(&mut self, wanted: impl IntoIterator<Item = &'a Destination>) {
        let mut waiting: Vec<&Destination> = wanted.into_iter().collect();
        let were_wanted: Vec<bool> =
            self.0.iter_mut().map(|(_, is_wanted)| std::mem::take(is_wanted)).collect();
        // Those that have not changed choose first, then those with a new offset, and then the new ones.
        for (is_exact, was_wanted) in [(true, true), (false, true), (false, false)] {
            for (place, _) in
                self.0.iter_mut().zip(&were_wanted).filter(|(place, was)| !place.1 && **was == was_wanted)
            {
                let fits = |new: &&Destination| {
                    if is_exact { **new == place.0 } else { new.has_address_of(&place.0) }
                };
                if let Some(at) = waiting.iter().position(fits) {
                    *place = (waiting.remove(at).clone(), true);
                }
            }
        }
        self.0.extend(waiting.into_iter().map(|new| (new.clone(), true)));
    }

    /// What is in each place.
    pub fn iter(&self) -> impl Iterator<Item = Option<&Destination>> {
        self.0.iter().map(|(destination, is_wanted)| is_wanted.then_some(destination))
    }

    /// How many of the places before `place` have the same address, by whatever protocol.
    pub(super) fn ordinal(&self, place: usize) -> usize {
        self.0[..place].iter().filter(|(other, _)| other.address == self.0[place].0.address).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Setup;

    #[test]
    fn a_destination_keeps_its_place_and_a_stranger_never_gets_it() {
        let mut places = Places::default();
        let mut assign = |list: &str| {
            places.assign(&Setup::parse(&format!("mtc-out = [{list}]")).unwrap().destinations);
            places
                .iter()
                .map(|place| place.map_or("-".to_owned(), ToString::to_string))
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(assign("'virtual', 'virtual@+1s'"), "virtual virtual@+1s");
        assert_eq!(assign("'virtual@+1s'"), "- virtual@+1s");
        assert_eq!(assign("'virtual@+2s', 'MOTU'"), "- virtual@+2s MOTU");
        assert_eq!(assign("'virtual@+2s', 'virtual'"), "virtual virtual@+2s -");
    }
}
