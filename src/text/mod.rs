//! Parses what people type, for the command line and HTTP alike.

mod count;
mod error;
pub mod guess;
mod list;
mod pattern;
mod quantity;
pub mod scripts;
mod word;

pub use self::count::{parse_count, parse_count_or_all};
pub use self::error::ParseError;
pub use self::list::parse_list;
pub use self::pattern::parse_pattern;
pub use self::quantity::{parse_duration, parse_size, show_size};
pub use self::word::parse_word;

/// Someone's text, quoted, escaped and shortened, for use in a message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("{:?}", text.chars().take(SHOWN).collect::<String>() + more)
}
