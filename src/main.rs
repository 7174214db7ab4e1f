fn main() -> std::process::ExitCode {
    piserve::main()
}
