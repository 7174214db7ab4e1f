//! Rows as CSV, or in columns for a person.

pub struct Table {
    /// The first row names the columns.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<const N: usize>(columns: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Self {
        Self { rows: std::iter::once(columns.map(String::from)).chain(rows).map(Vec::from).collect() }
    }

    pub fn without_first_column(mut self) -> Self {
        self.rows.iter_mut().for_each(|row| drop(row.remove(0)));
        self
    }

    /// The table as CSV. No cell holds a user's text, a comma or a quote, so none needs escaping.
    pub fn csv(&self) -> String {
        self.rows.iter().map(|row| row.join(",") + "\n").collect()
    }

    /// The table in aligned columns, with spaces for the underscores in the column names.
    pub fn prose(&self) -> String {
        let width =
            |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        // A column of plain numbers is aligned to the right.
        let is_numeric = |column: usize| {
            self.rows[1..].iter().all(|row| row[column].bytes().all(|byte| b"-.0123456789".contains(&byte)))
        };
        let layout: Vec<_> =
            (0..self.rows[0].len()).map(|column| (width(column), is_numeric(column))).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&layout).map(|(cell, &(width, is_numeric))| {
                let padding = " ".repeat(width - cell.chars().count());
                if is_numeric { padding + cell } else { cell.clone() + &padding }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        let mut lines = self.rows.iter().map(line);
        lines.next().unwrap_or_default().replace('_', " ") + &lines.collect::<String>()
    }
}
