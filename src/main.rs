//! The `aird` command.

fn main() -> std::process::ExitCode {
    aird::cli::main(std::env::args_os()).into()
}
