//! `piserve completions` and `piserve man`

use std::process::ExitCode;

use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::{Result, output};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to print a script for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn completions(options: &Completions, mut command: clap::Command) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut command, "piserve", &mut script);
    output::print(&[&script])?;
    Ok(ExitCode::SUCCESS)
}

/// Prints one man page with a section for each command, so that there is one file to install.
pub fn man(command: clap::Command) -> Result<ExitCode> {
    let mut command = command.disable_help_subcommand(true);
    let mut page = Vec::new();
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let part = Man::new(subcommand.clone());
        let mut text = Vec::new();
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        page.extend(format!(".SH \"PISERVE {}\"\n", subcommand.get_name().to_uppercase()).bytes());
        for line in String::from_utf8(text)?.lines() {
            page.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes().chain(*b"\n"));
        }
    }
    output::print(&[&page])?;
    Ok(ExitCode::SUCCESS)
}
