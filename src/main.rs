//! The `aird` command.

// Conversion allocates on one thread what it frees on another, which the system's allocator makes slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    aird::cli::main(std::env::args_os()).into()
}
