//! The commands and their arguments, as `-h` gives them.

use super::surface::{NEEDS, Surface};
use crate::live_trial::Desk;

/// The help does not list these.
const ALIASES: [&str; 2] = ["erade analyse", "erade trial enrol"];

fn add_command(surface: &mut Surface, desk: &Desk, command: &str) {
    let help = desk.ok(&format!("{command} -h")["erade ".len()..]);
    surface.add("exists", command);
    let usage = help.lines().find(|line| line.starts_with("Usage: ")).unwrap();
    for flag in usage.split(' ').filter(|word| word.starts_with("--")) {
        surface.add(format!("{NEEDS}{flag}"), command);
    }
    let (mut heading, mut position) = ("", 0);
    for line in help.lines().skip_while(|&line| line != usage).filter(|line| !line.is_empty()) {
        let Some(item) = line.strip_prefix("  ") else {
            heading = line;
            continue;
        };
        let (syntax, about) = item.trim().split_once("  ").unwrap_or((item.trim(), ""));
        let name = match heading {
            "Commands:" if syntax == "help" => continue,
            "Commands:" => {
                add_command(surface, desk, &format!("{command} {syntax}"));
                continue;
            }
            "Arguments:" => {
                position += 1;
                if syntax.starts_with('<') {
                    surface.add(format!("{NEEDS}argument {position}"), command);
                }
                surface.add(
                    format!("argument {position} is {}", syntax.replace(['<', '>', '[', ']'], "")),
                    command,
                );
                format!("argument {position}")
            }
            _ => {
                let (flags, value) =
                    syntax.split_once(" <").map_or((syntax, ""), |(flags, _)| (flags, " VALUE"));
                flags.split(", ").for_each(|flag| surface.add(format!("{flag}{value}"), command));
                flags.rsplit(' ').next().unwrap().into()
            }
        };
        let note = |label: &str| about.split_once(label)?.1.split([']', '=']).next();
        for value in note("[possible values: ").into_iter().flat_map(|all| all.split(", ")) {
            surface.add(format!("{name} takes {value}"), command);
        }
        if let Some(variable) = note("[env: ") {
            surface.add(format!("{name} reads {variable}"), command);
        }
    }
}

#[test]
fn every_command_and_flag_is_kept() {
    let (mut surface, desk) = (Surface::default(), Desk::new(""));
    for command in ["erade"].into_iter().chain(ALIASES) {
        add_command(&mut surface, &desk, command);
    }
    surface.assert_keeps("flags.txt");
}
