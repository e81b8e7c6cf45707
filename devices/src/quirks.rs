//! How the hosts differ behind cpal's one interface, as read in its source.
//!
//! A host is known by its name, because each variant of `HostId` exists only on some systems. So
//! the choices for every system are compiled and tested on all of them.

use cpal::HostId;

/// What cpal's default device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefaultDevice {
    /// A device like any other.
    Fixed,
    /// A handle that goes wherever the system's default goes. Core Audio would move code to the
    /// loudspeakers when an interface is unplugged, and WASAPI ends the stream when the default changes.
    Follows,
    /// Just the first driver that is installed.
    Arbitrary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Quirks {
    pub default: DefaultDevice,
    /// The usual format has only the channels of the device's first stream. An aggregate device has a
    /// stream for each of its members, and many interfaces have one for each kind of connector.
    pub usual_is_first_stream: bool,
    /// One driver can be loaded at a time, and listing them loads each in turn.
    pub has_one_driver: bool,
    /// The period is fixed, and the buffer that is asked for is a ring of any length behind it. Nothing
    /// is reported when an output's ring runs dry.
    pub buffer_is_ring: bool,
}

impl Quirks {
    pub fn of(host: HostId) -> Quirks {
        Quirks::named(host.name())
    }

    pub fn named(host: &str) -> Quirks {
        let plain = Quirks {
            default: DefaultDevice::Fixed,
            usual_is_first_stream: false,
            has_one_driver: false,
            buffer_is_ring: false,
        };
        match host {
            "CoreAudio" => Quirks { default: DefaultDevice::Follows, usual_is_first_stream: true, ..plain },
            "WASAPI" => Quirks { default: DefaultDevice::Follows, buffer_is_ring: true, ..plain },
            "ASIO" => Quirks { default: DefaultDevice::Arbitrary, has_one_driver: true, ..plain },
            _ => plain,
        }
    }

    /// The handles to open, the default first, each with whether it is the default.
    pub fn arrange<D>(
        self,
        default: impl FnOnce() -> Option<D>,
        mut listed: Vec<D>,
        id_of: impl Fn(&D) -> Option<String>,
    ) -> Vec<(D, bool)> {
        let default = match self.default {
            // Choosing the host is choosing its only driver.
            DefaultDevice::Arbitrary => (listed.len() == 1).then(|| listed.remove(0)),
            DefaultDevice::Fixed | DefaultDevice::Follows => default().and_then(|handle| {
                let id = id_of(&handle);
                let by_id = listed.extract_if(.., |device| id_of(device) == id).last();
                if self.default == DefaultDevice::Follows { by_id } else { Some(handle) }
            }),
        };
        let others = listed.into_iter().map(|device| (device, false));
        default.map(|device| (device, true)).into_iter().chain(others).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An id, and how the handle was come by.
    type Handle = (&'static str, &'static str);

    fn arranged(host: &str, ids: &[&'static str]) -> Vec<(Handle, bool)> {
        let listed = ids.iter().map(|&id| (id, "by id")).collect();
        Quirks::named(host).arrange(|| Some(("rme", "as default")), listed, |(id, _)| Some(id.to_string()))
    }

    #[test]
    fn no_handle_that_follows_the_default_is_ever_opened() {
        for host in ["CoreAudio", "WASAPI"] {
            let speakers = (("speakers", "by id"), false);
            assert_eq!(arranged(host, &["speakers", "rme"]), [(("rme", "by id"), true), speakers]);
            assert_eq!(arranged(host, &["speakers"]), [speakers]);
        }
        assert_eq!(arranged("ALSA", &["rme"]), [(("rme", "as default"), true)]);
    }

    #[test]
    fn no_asio_driver_is_the_default_unless_it_is_the_only_one() {
        assert!(arranged("ASIO", &["rme", "asio4all"]).iter().all(|(_, is_default)| !is_default));
        assert_eq!(arranged("ASIO", &["motu"]), [(("motu", "by id"), true)]);
    }

    #[test]
    #[cfg(any(windows, target_os = "macos"))]
    fn this_system_s_own_host_is_known_by_its_name() {
        assert_eq!(Quirks::of(cpal::default_host().id()).default, DefaultDevice::Follows);
    }
}
