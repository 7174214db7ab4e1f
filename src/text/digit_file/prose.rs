//! Tells the words around the digits from the digits: titles, introductions and footers.

/// A run of this many digits is data, even in a line of words.
const LONG_RUN: usize = 12;

/// An introduction is no longer than this.
const LONGEST_INTRODUCTION: usize = 200;

/// The number starts the line, or follows words such as `π =`, `%1 =`, `mpf('` or `"value":"`.
pub fn first_digit(line: &[char], base: u32) -> Option<usize> {
    let start = line.iter().position(|c| !is_opening(*c))?;
    let is_digit = |index: usize| line.get(index).is_some_and(|c| c.is_digit(base));
    let after_0x = |index: usize| {
        if base == 16 && matches!(line[index..], ['0', 'x' | 'X', ..]) { index + 2 } else { index }
    };

    let is_introduced = |&index: &usize| {
        let words = line[..index].iter().collect::<String>().to_lowercase();
        let (lead, digit) = (words.trim_end_matches(is_opening), after_0x(index));
        let subject = lead.trim_end_matches(|c| is_opening(c) || "=≈:~,;".contains(c));
        let is_aside = words.ends_with(" (");
        let names_pi = !is_aside && (subject.ends_with("pi") || subject.ends_with('π'));
        let is_field = lead.ends_with("\"value\":") || lead.ends_with("\"content\":");
        let is_set_off = lead.ends_with(['=', '≈', ':', '~', '>', ']'])
            || lead.ends_with(" is")
            || words.ends_with(['(', '\'', '"']);
        let has_point = matches!(line.get(digit + 1), Some('.' | ',')) && (is_digit(digit + 2) || names_pi);
        let is_long = (index..index + LONG_RUN).all(is_digit);
        is_field
            || (has_point && (names_pi || (is_set_off && !is_aside)))
            || (names_pi && (is_long || lead.ends_with(['=', '≈'])))
    };
    let leads = is_digit(start) || (line[start] == '.' && is_digit(start + 1));
    let is_data = leads
        && line[start..].iter().take_while(|c| **c != ':').all(|c| !c.is_alphabetic() && !"=]".contains(*c));
    let mut candidates = (start + 1..line.len().min(start + LONGEST_INTRODUCTION))
        .rev()
        .filter(|index| !is_data && is_digit(*index));
    candidates.find(is_introduced).or(leads.then_some(start)).map(after_0x)
}

pub fn may_be_title(line: &[char], base: u32) -> bool {
    is_rule(line) || !line.split(|c| !c.is_digit(base)).any(|run| run.len() >= LONG_RUN)
}

/// Words after the digits, such as a timing or a program's farewell.
pub fn is_footer(line: &[char], base: u32) -> bool {
    let is_letter = |c: &&char| c.is_alphabetic() && !c.is_digit(base);
    let is_wordy =
        || line.iter().filter(is_letter).count() > line.iter().filter(|c| c.is_ascii_digit()).count();
    let counts_digits = || {
        line.iter()
            .collect::<String>()
            .split_whitespace()
            .nth(1)
            .is_some_and(|word| word.starts_with("digits"))
    };
    is_rule(line)
        || (line.iter().any(|c| is_letter(&c))
            && is_wordy()
            && may_be_title(line, base)
            && (!line[0].is_ascii_digit() || counts_digits()))
}

/// A line of dashes, which is also how a multipart upload marks its parts.
fn is_rule(line: &[char]) -> bool {
    matches!(line, ['-', '-', ..] | ['=', '=', ..])
}

fn is_opening(c: char) -> bool {
    is_blank(c) || "\"'“‘([{".contains(c)
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// Replaces terminal colour codes with spaces, which keeps the columns.
pub fn blank_colours(line: &mut [char]) {
    while let Some(start) = line.windows(2).position(|pair| pair == ['\u{1b}', '[']) {
        let Some(length) = line[start..].iter().take(16).position(char::is_ascii_alphabetic) else {
            return;
        };
        line[start..=start + length].fill(' ');
    }
}
