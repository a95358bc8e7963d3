//! A Slurm on this one machine for a test, with its own configuration, munge key and state in a temporary folder.
//!
//! Slurm listens on every address that it finds, whatever it is told. So the test's thread first moves into a
//! network namespace that has only the loopback device, where no other Slurm can be reached either.

use crate::strip::{send, wait_for_step, wait_until};
use crate::support::{Outcome, Sandbox, find_program};
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

pub struct Slurm {
    home: Sandbox,
    daemons: Vec<Child>,
}

impl Slurm {
    /// Gives the reason if this machine cannot run the daemons.
    pub fn start() -> Result<Self, String> {
        Self::start_with(1, "")
    }

    /// With a daemon for each of the nodes `n1`, `n2`, …, and further settings for `slurm.conf`.
    pub fn start_with(nodes: usize, settings: &str) -> Result<Self, String> {
        for program in ["munged", "slurmctld", "slurmd", "sbatch", "ip"] {
            find_program(program).ok_or(format!("{program} is not installed"))?;
        }
        enter_private_network()?;
        let mut slurm = Self { home: Sandbox::new(), daemons: Vec::new() };
        slurm.configure(nodes, settings);
        let file = |option: &str, name: &str| format!("--{option}={}", slurm.home.path(name).display());
        let files = [
            ("socket", "munge.socket"),
            ("key-file", "munge.key"),
            ("pid-file", "munge.pid"),
            ("seed-file", "munge.seed"),
        ];
        let mut options = files.map(|(option, name)| file(option, name)).to_vec();
        options.extend(["--foreground", "--force"].map(String::from));
        slurm.spawn("munged", &options);
        slurm.wait("munged listens", |slurm| slurm.home.path("munge.socket").exists());
        slurm.spawn("slurmctld", &["-D".into()]);
        (1..=nodes).for_each(|node| slurm.spawn("slurmd", &["-D".into(), format!("-Nn{node}")]));
        slurm.wait("the nodes are idle", |slurm| {
            slurm.ask(&["sinfo", "--noheader", "--format=%T"]).stdout == "idle\n"
        });
        Ok(slurm)
    }

    fn configure(&self, nodes: usize, further: &str) {
        let mut key = [0; 128];
        std::fs::File::open("/dev/urandom").unwrap().read_exact(&mut key).unwrap();
        std::fs::set_permissions(self.home.write("munge.key", key), PermissionsExt::from_mode(0o600))
            .unwrap();
        let home = self.home.path("");
        let home = home.display();
        // A requeued job waits until its credential has expired, hence the short `cred_expire`.
        let settings = format!(
            "ClusterName=test SlurmctldHost=localhost(127.0.0.1) SlurmUser=root
             AuthInfo=socket={home}munge.socket,cred_expire=5
             StateSaveLocation={home}state SlurmdSpoolDir={home}spool-%n TmpFS={home}
             SlurmctldPidFile={home}slurmctld.pid SlurmdPidFile={home}slurmd-%n.pid MailProg=/bin/true
             ProctrackType=proctrack/linuxproc TaskPlugin=task/none SlurmdParameters=config_overrides
             SelectType=select/cons_tres SelectTypeParameters=CR_Core_Memory
             SchedulerParameters=sched_interval=1,batch_sched_delay=0 KillWait=5 {further}"
        );
        let node = format!(
            "NodeName=n[1-{nodes}] NodeHostname=localhost NodeAddr=127.0.0.1 Port=[7001-{}] CPUs=4 RealMemory=4000\n\
             PartitionName=test Nodes=ALL Default=YES\n",
            7000 + nodes
        );
        self.home
            .write("slurm.conf", settings.split_whitespace().collect::<Vec<_>>().join("\n") + "\n" + &node);
    }

    fn spawn(&mut self, daemon: &str, options: &[String]) {
        let log =
            std::fs::File::options().create(true).append(true).open(self.home.path("daemons.log")).unwrap();
        let mut command = Command::new(find_program(daemon).unwrap());
        self.aim(command.args(options).stdout(log.try_clone().unwrap()).stderr(log));
        // SAFETY: `prctl` is one system call, which may be made between fork and exec.
        unsafe {
            command.pre_exec(|| {
                // The daemon ends even if the test is killed.
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
                Ok(())
            })
        };
        self.daemons.push(command.spawn().unwrap());
    }

    /// Points a command at this Slurm, and at no setting of any other.
    pub fn aim<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        for (name, _) in std::env::vars_os() {
            if ["SLURM", "SBATCH_", "SRUN_", "SQUEUE_", "SINFO_", "SCANCEL_"]
                .iter()
                .any(|start| name.to_string_lossy().starts_with(start))
            {
                command.env_remove(name);
            }
        }
        // Open MPI names its shared memory by host and job, which are the same in every test's Slurm.
        for name in ["OMPI_MCA_btl_vader_backing_directory", "OMPI_MCA_btl_sm_backing_directory", "TMPDIR"] {
            command.env(name, self.home.path(""));
        }
        command.env("SLURM_CONF", self.home.path("slurm.conf"))
    }

    pub fn ask(&self, words: &[&str]) -> Outcome {
        Outcome::of(self.aim(Command::new(words[0]).args(&words[1..])))
    }

    pub fn is_empty(&self) -> bool {
        self.ask(&["squeue", "--noheader"]).stdout.is_empty()
    }

    /// Holds a run still, as a long factorization does, and warns its job of the end of its time. Gives the process.
    pub fn warn_while_held(&self, sandbox: &Sandbox, folder: &str, job: &str) -> u32 {
        wait_for_step(sandbox, folder, 5);
        let process = sandbox.read(&format!("{folder}/.lock")).split(' ').nth(1).unwrap().parse().unwrap();
        send(process, libc::SIGSTOP);
        self.ask(&["scancel", "--batch", "--signal=USR1", job]).succeeds();
        wait_until("the signal has reached the run", || {
            let Ok(status) = std::fs::read_to_string(format!("/proc/{process}/status")) else { return true };
            let pending = status.lines().find_map(|line| line.strip_prefix("ShdPnd:")).unwrap();
            u64::from_str_radix(pending.trim(), 16).unwrap() >> (libc::SIGUSR1 - 1) & 1 == 1
        });
        process
    }

    /// Hands a command of cicatrix to this Slurm, and gives the job's number.
    pub fn submit(&self, command: &mut Command) -> String {
        Outcome::of(self.aim(command)).succeeds().stdout.split_whitespace().last().unwrap().into()
    }

    pub fn show(&self, job: &str) -> String {
        self.ask(&["scontrol", "show", "job", job]).stdout
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        wait_until(what, || {
            assert!(
                self.daemons.iter_mut().all(|daemon| daemon.try_wait().unwrap().is_none()),
                "a daemon has ended"
            );
            std::thread::sleep(std::time::Duration::from_millis(100));
            holds(self)
        });
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.home.read("daemons.log"));
            self.ask(&["scancel", "--partition=test"]);
            (0..100)
                .take_while(|_| !self.is_empty())
                .for_each(|_| std::thread::sleep(std::time::Duration::from_millis(100)));
        }
        for daemon in self.daemons.iter_mut().rev() {
            if let Ok(None) = daemon.try_wait() {
                send(daemon.id(), libc::SIGTERM);
                let _ = daemon.wait();
            }
        }
    }
}

/// Moves this thread, and whatever it starts, onto a host of its own called `localhost`.
fn enter_private_network() -> Result<(), String> {
    const NAME: &str = "localhost";
    // SAFETY: the name outlives the call, and is set only once the thread has its own namespace.
    let entered = unsafe {
        libc::unshare(libc::CLONE_NEWNET | libc::CLONE_NEWUTS) == 0
            && libc::sethostname(NAME.as_ptr().cast(), NAME.len()) == 0
    };
    if !entered {
        return Err(format!(
            "the daemons need root and a network namespace: {}",
            std::io::Error::last_os_error()
        ));
    }
    // The C library resolves no IPv4 name, not even localhost, while 127.0.0.1 is the only address.
    for words in ["link set lo up", "address add 127.0.0.2/8 dev lo"] {
        Outcome::of(Command::new(find_program("ip").unwrap()).args(words.split(' '))).succeeds();
    }
    Ok(())
}
