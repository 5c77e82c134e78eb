fn main() -> std::process::ExitCode {
    dispatch_recovery::run_command_line()
}
