//! Suggests what somebody meant by a name that does not exist.

/// Pairs of a name and its synonyms, separated by blanks. Where rows share a synonym, the earlier row wins.
pub type Synonyms = [(&'static str, &'static str)];

/// Synonyms for query parameters, JSON fields and flags alike.
pub const PARAMETERS: &Synonyms = &[
    ("precision", "digits decimals places prec accuracy significant dps"),
    ("start", "offset from position pos index begin first skip at"),
    ("from", "offset start position pos index begin first skip after cursor next page"),
    ("q", "query search pattern sequence string text find needle term number digits value date birthday s"),
    ("terms", "count n number num length len limit size iterations steps"),
    ("limit", "max n number num results matches size top"),
    ("count", "terms n number num length len limit size total"),
    ("digits", "count n number num length len limit size precision decimals places amount d"),
    ("radix", "base hex hexadecimal binary"),
    ("format", "fmt type output accept as ext"),
    ("within", "depth range until end to upto scope"),
    ("series", "id ids name names r formula algorithm method"),
    ("branch", "sign side"),
    ("level", "lvl"),
    ("derivation", "method route"),
    ("strict", "exact"),
    ("listen", "port host bind address addr"),
    ("database-url", "db database store dsn"),
    ("threads", "jobs cores cpus workers"),
    ("output", "out file"),
];

/// Longer names get no suggestion, because computing their edit distances would be slow.
const MAX_NAME_BYTES: usize = 40;

/// The entry of `known` that `name` is a synonym, a misspelling or a prefix of, or contains as one of its words.
pub fn guess<'a>(name: &str, known: &[&'a str], synonyms: &Synonyms) -> Option<&'a str> {
    // Trackers add parameters such as `utm_source` to links, and those are no guess at one of ours.
    if name.len() > MAX_NAME_BYTES || name.starts_with("utm_") {
        return None;
    }
    let exact = known.iter().map(|known| (*known, *known));
    let rows = synonyms
        .iter()
        .filter_map(|(name, words)| Some((*known.iter().find(|known| *known == name)?, words)));
    let others = rows.flat_map(|(known, words)| words.split(' ').map(move |word| (known, word)));
    let spellings: Vec<_> = exact.chain(others).map(|(known, word)| (known, normalized(word))).collect();
    let closest = |word: &str, allows_slips: bool| {
        let near = spellings.iter().filter_map(|(known, spelling)| {
            let slips = strsim::damerau_levenshtein(word, spelling);
            // A typo in a short word or in a synonym is more likely to be another word, so fewer are allowed there.
            let shorter = word.len().min(spelling.len());
            let allowed = match word.len().max(spelling.len()) {
                _ if !allows_slips => 0,
                _ if *spelling != normalized(known) => usize::from(shorter >= 5),
                longer => usize::from(shorter >= 2 && longer >= 3) + usize::from(longer >= 7),
            };
            (slips <= allowed).then_some((*known, slips))
        });
        near.min_by_key(|(_, slips)| *slips).map(|(known, _)| known)
    };
    let whole = normalized(name);
    let by_opening =
        || known.iter().copied().find(|known| whole.len() >= 3 && normalized(known).starts_with(&whole));
    let by_words = || words(name).iter().filter(|word| word.len() >= 3).find_map(|word| closest(word, false));
    closest(&whole, true).or_else(by_opening).or_else(by_words)
}

/// The letters and digits of `name`, in lower case.
pub fn normalized(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Splits a name such as `start_position` or `numberOfDigits` into lower-case words.
fn words(name: &str) -> Vec<String> {
    let chars: Vec<_> = name.chars().collect();
    let words = chars.chunk_by(|a, b| a.is_alphanumeric() && !(a.is_lowercase() && b.is_uppercase()));
    words.map(|word| normalized(&word.iter().collect::<String>())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn synonyms_slips_and_compounds_lead_to_a_name_and_strangers_to_none() {
        let known = ["digits", "start", "radix", "format"];
        for (expected, names) in [
            (Some("digits"), "count n digit DIGTS lenght numberOfDigits num_digits decimal-places"),
            (Some("start"), "offset ofset strat startAt start_position"),
            (Some("radix"), "base rdix"),
            (Some("format"), "fmt form outputFormat"),
            (None, "colour color x callback utm_source api_key token verbose sort name π "),
        ] {
            for name in names.split(' ') {
                assert_eq!(guess(name, &known, PARAMETERS), expected, "{name}");
            }
        }
    }
}
