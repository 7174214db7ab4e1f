//! Reading what people type and save, for the command line and HTTP alike.

mod count;
pub mod digit_file;
mod quantity;
mod scripts;
mod sought;

pub use self::count::parse_count;
pub use self::quantity::{parse_duration, parse_size, show_size};
pub use self::sought::parse_sought;

/// Someone's text, quoted, escaped and shortened, for use in a message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("{:?}", text.chars().take(SHOWN).collect::<String>() + more)
}

/// The choice whose name is `text`, in any case.
pub fn parse_word<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|(_, choice)| *choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        format!("{} is not one of {}", quoted(text), names.join(", "))
    })
}
