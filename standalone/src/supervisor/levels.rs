//! What to tell the user of a sound server's volume controls, which act unseen.

use biphase_control::DeviceStatus;
use biphase_devices::{Flow, Volume};

/// A smaller change of level, in dB, is not worth a warning.
const NOTICEABLE_DB: f32 = 0.5;

/// A mute is a fault of `device`, and any other change of level a warning.
pub fn judge(flow: Flow, volume: Option<Volume>, device: &mut DeviceStatus, warnings: &mut Vec<String>) {
    let Some(Volume { stream_db, device_db }) = volume else { return };
    let controls = [
        (stream_db, format!("Biphase's {flow} stream"), true),
        (device_db, format!("the {flow} device"), flow == Flow::Output),
    ];
    // An input device's volume is the gain that the user has set for the code, which the meter shows.
    for (db, name, is_unseen) in controls {
        if db == f32::NEG_INFINITY {
            device.fault.get_or_insert(format!(
                "the sound server has muted {name}; unmute it in the system's volume control"
            ));
        } else if is_unseen && db.abs() > NOTICEABLE_DB {
            let way = if db < 0.0 { "down" } else { "up" };
            warnings.push(format!(
                "The sound server has turned {name} {way} by {:.0} dB. Set its volume to 100%.",
                db.abs()
            ));
            device.gain_db += (db * 10.0).round() / 10.0;
        }
    }
}
