fn main() -> std::process::ExitCode {
    cicatrix::main()
}
