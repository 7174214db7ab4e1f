//! The kinds of place that an archive can be in. One suite of tests runs against each.

use std::path::Path;

use super::{Finished, run_in};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Folder,
    S3,
    Google,
}

impl Place {
    /// What `--archive` takes for the file or folder `name` in `folder`.
    pub fn locate(self, folder: &Path, name: &str) -> String {
        let bucket = folder.file_name().unwrap().display();
        match self {
            Self::Folder => name.into(),
            Self::S3 => format!("s3://{bucket}/{name}"),
            Self::Google => format!("gs://{bucket}/{name}"),
        }
    }

    /// The `arguments`, with each value of `--archive` moved to this place.
    pub fn arguments(self, folder: &Path, arguments: &str) -> String {
        let mut words: Vec<_> = arguments.split(' ').map(String::from).collect();
        for at in 1..words.len() {
            if words[at - 1] == "--archive" {
                words[at] = self.locate(folder, &words[at]);
            }
        }
        words.join(" ")
    }

    pub fn run_in(self, folder: &Path, arguments: &str) -> Finished {
        run_in(folder, &self.arguments(folder, arguments))
    }
}

/// Makes a test for each place from each of these functions.
macro_rules! in_each_place {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            $crate::support::place::in_each_place!(@ $name: folder Folder, s3 S3, google Google);
        }
    )*};
    (@ $name:ident: $($test:ident $place:ident),*) => {$(
        #[test]
        fn $test() {
            super::$name($crate::support::place::Place::$place);
        }
    )*};
}
pub(crate) use in_each_place;
