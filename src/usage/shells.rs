//! Completion of the command's options in other shells.

use super::{Flag, Offer};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
}

const SHELLS: [(&str, Shell); 3] =
    [("bash", Shell::Bash), ("zsh", Shell::Zsh), ("fish", Shell::Fish)];

impl Shell {
    pub fn named(name: &str) -> Option<Shell> {
        SHELLS.iter().find(|(own, _)| *own == name).map(|&(_, shell)| shell)
    }

    pub(super) fn names() -> Vec<&'static str> {
        SHELLS.map(|(name, _)| name).to_vec()
    }

    pub fn completions(self) -> String {
        match self {
            Shell::Bash => bash(),
            Shell::Zsh => zsh(),
            Shell::Fish => Vec::from_iter(Flag::all().map(fish)).join("\n"),
        }
    }
}

/// Where it offers nothing, bash completes a file.
fn bash() -> String {
    let case = |flag: &Flag| {
        let action = match flag.value?.1 {
            Offer::Nothing => "compopt +o default".to_owned(),
            Offer::Files => ":".to_owned(),
            Offer::Directories => "compopt +o default -o dirnames".to_owned(),
            Offer::Words(words) => format!("words='{}'", words().join(" ")),
        };
        Some(format!("        {}) {action} ;;\n", flag.names.join(" | ")))
    };
    let cases = String::from_iter(Flag::all().filter_map(case));
    let names = Vec::from_iter(super::names()).join(" ");
    format!(
        r#"_Q() {{
    local words= front=${{2%"${{2##*,}}"}}
    case $3 in
{cases}        *) [[ $2 == -* ]] && words='{names}' ;;
    esac
    COMPREPLY=($(compgen -P "$front" -W "$words" -- "${{2##*,}}"))
}}
complete -o default -F _Q Q"#
    )
}

fn zsh() -> String {
    let mut script = "#compdef Q\n_arguments -S".to_owned();
    for flag in Flag::all() {
        let meaning = flag.summary().replace('\'', r"'\''");
        let value = flag.value.map_or(String::new(), |(value, offer)| match offer {
            Offer::Nothing => format!(":{value}: "),
            Offer::Files => format!(":{value}:_files"),
            Offer::Directories => format!(":{value}:_files -/"),
            Offer::Words(words) => format!(":{value}:({})", words().join(" ")),
        });
        script
            .extend(flag.names.iter().map(|name| format!(" \\\n    '*{name}[{meaning}]{value}'")));
    }
    script + " \\\n    '*:file:_files'"
}

fn fish(flag: &Flag) -> String {
    let names = flag.names.iter().map(|name| match name.strip_prefix("--") {
        Some(long) => format!(" -l {long}"),
        None => format!(" -s {}", &name[1..]),
    });
    let value = flag.value.map_or(String::new(), |(_, offer)| match offer {
        Offer::Nothing => " -x".to_owned(),
        Offer::Files => " -r".to_owned(),
        Offer::Directories => " -x -a '(__fish_complete_directories)'".to_owned(),
        Offer::Words(words) => format!(" -x -a '{}'", words().join(" ")),
    });
    let meaning = flag.summary().replace('\'', r"\'");
    format!("complete -c Q{}{value} -d '{meaning}'", String::from_iter(names))
}
