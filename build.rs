//! With the `mpi` feature, compiles the shim around MUMPS. Three variables help to find things on a cluster:
//!
//! - `MPICC`: MPI's C compiler, if it is not `mpicc`.
//! - `MUMPS_DIR`: the folder that holds MUMPS's `include` and `lib`, if the compiler does not find them.
//! - `MUMPS_LIBS`: `-L` and `-l` flags that link MUMPS and all that it needs, for one with no shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mpi")]
    mumps::compile_shim();
}

#[cfg(feature = "mpi")]
mod mumps {
    use std::path::{Path, PathBuf};

    const SHIM: &str = "src/linear/parts/mumps.c";
    const OLDEST: [u32; 2] = [5, 5];

    fn variable(name: &str) -> Option<String> {
        println!("cargo::rerun-if-env-changed={name}");
        std::env::var(name).ok().filter(|value| !value.is_empty())
    }

    pub fn compile_shim() {
        println!("cargo::rerun-if-changed={SHIM}");
        let (folder, flags) = (variable("MUMPS_DIR").map(PathBuf::from), variable("MUMPS_LIBS"));
        let mut build = cc::Build::new();
        build.compiler(variable("MPICC").unwrap_or("mpicc".into())).file(SHIM);
        build.includes(folder.iter().map(|folder| folder.join("include")));
        if let Some(version) = header_version(&build).filter(|version| *version < OLDEST) {
            let [found, oldest] = [version, OLDEST].map(|[major, minor]| format!("{major}.{minor}"));
            return println!(
                "cargo::error=MUMPS {found} is too old: load {oldest} or later, or name its folder in MUMPS_DIR"
            );
        }
        if flags.is_none() {
            // Loaded only on several ranks: its BLAS starts threads and reserves memory as soon as it is loaded.
            let Some(library) = shared_library(&build, folder.as_deref()) else {
                return println!(
                    "cargo::error=MUMPS not found: install libmumps-dev, or set MUMPS_DIR or MUMPS_LIBS"
                );
            };
            build.define("MUMPS_SHARED_LIBRARY", format!("{library:?}").as_str());
        }
        build.compile("cicatrix_mumps");
        if let Some(flags) = flags {
            libraries(folder.as_deref())
                .for_each(|folder| println!("cargo::rustc-link-search={}", folder.display()));
            println!("cargo::rustc-flags={flags}");
        }
    }

    /// None if the header is missing, which the compiler then reports.
    fn header_version(build: &cc::Build) -> Option<[u32; 2]> {
        let macros = build.get_compiler().to_command().args(["-E", "-dM", SHIM]).output().ok()?.stdout;
        let macros = String::from_utf8_lossy(&macros);
        let mut numbers = macros.split_once("#define MUMPS_VERSION \"")?.1.split(['.', '"']);
        Some([numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?])
    }

    fn libraries(folder: Option<&Path>) -> impl Iterator<Item = PathBuf> {
        folder.into_iter().flat_map(|folder| ["lib", "lib64"].map(|name| folder.join(name)))
    }

    /// With links followed, so that the program keeps to the version whose header it was compiled with.
    fn shared_library(build: &cc::Build, folder: Option<&Path>) -> Option<PathBuf> {
        let name = format!("libdmumps{}", std::env::consts::DLL_SUFFIX);
        let answer = build.get_compiler().to_command().arg(format!("-print-file-name={name}")).output().ok();
        let known = answer.map(|answer| PathBuf::from(String::from_utf8_lossy(&answer.stdout).trim()));
        libraries(folder)
            .map(|folder| folder.join(&name))
            .chain(known)
            .find_map(|file| file.canonicalize().ok())
    }
}
