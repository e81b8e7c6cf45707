//! Every flag, column and key of the file commands in version 0.1.0, which scripts rely on.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Folder, code, scaled};

const RELEASED: &str = include_str!("../fixtures/commands-0.1.0.txt");

/// The inputs that the commands in the fixture cannot make for themselves.
fn inputs() -> Folder {
    let folder = Folder::new();
    let jumps = [code("10:00:00:00", 75), code("11:00:00:00", 25)].concat();
    folder.save_audio("jump.wav", &[&scaled(&jumps, 0.05), &jumps]);
    folder.save_audio("silent.wav", &[&vec![0.0; jumps.len()]]);
    folder.peer("ffmpeg -f lavfi -i color=s=720x608:r=25 -frames:v 10 -pix_fmt yuv420p plain.y4m");
    folder.peer("ffmpeg -i plain.y4m -i jump.wav -c:v mpeg4 -c:a pcm_s16le -timecode 01:00:00:00 clip.mov");
    folder
}

/// Adds `path:type` for every value under `path`. The items of an array share the path `name[]`.
fn add_keys(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            return fields.iter().for_each(|(key, value)| add_keys(&format!("{path}.{key}"), value, keys));
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_keys(&format!("{path}[]"), item, keys));
            "array"
        }
        Value::String(_) => "string",
        Value::Number(_) => "number",
        Value::Bool(_) => "boolean",
        Value::Null => "null",
    };
    keys.insert(format!("{path}:{kind}"));
}

#[test]
fn every_released_command_runs_and_prints_what_it_did() {
    let folder = inputs();
    for case in RELEASED.split("\n$ ").skip(1) {
        let (arguments, owed) = case.split_once('\n').unwrap();
        let ended = folder.run(arguments);
        let (mut keys, lines) = (BTreeSet::new(), Vec::from_iter(ended.out.lines()));
        lines
            .iter()
            .flat_map(|line| serde_json::from_str(line))
            .for_each(|json| add_keys("", &json, &mut keys));
        for (kind, owed) in
            owed.lines().filter(|line| !line.is_empty()).map(|line| line.split_once(' ').unwrap())
        {
            let words: Vec<_> = owed.split(' ').collect();
            let holds = match kind {
                "status" => ended.status.to_string() == owed,
                "keys" => words.iter().all(|&key| keys.contains(key)),
                "columns" => format!("{},", lines[0]).starts_with(&format!("{owed},")),
                "line" => {
                    lines.iter().any(|line| Vec::from_iter(line.split_whitespace()).starts_with(&words))
                }
                _ => panic!("the fixture has no check called {kind}"),
            };
            assert!(holds, "{arguments}: {kind} {owed}\n{}{}", ended.out, ended.err);
        }
    }
}

#[test]
fn the_fixture_runs_every_released_flag() {
    let lists: Vec<_> =
        RELEASED.lines().filter_map(|line| line.strip_prefix("flags ")?.split_once(": ")).collect();
    assert_eq!(lists.len(), 8);
    for (command, flags) in lists {
        let runs = RELEASED.lines().filter_map(|line| line.strip_prefix("$ ")?.strip_prefix(command));
        let used: BTreeSet<_> = runs.flat_map(str::split_whitespace).collect();
        assert!(flags.split(' ').all(|flag| used.contains(flag)), "{command}: {flags}");
    }
}
