//! Ranks that share no memory, as on a cluster: each has its own network namespace and host name, and TCP.

use crate::support::{Outcome, PROGRAM, Sandbox, find_program, gap, largest, skip};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

/// The namespace of the bridge and of mpirun. Those of the nodes go by their numbers, from 1.
const HUB: &str = "hub";
/// Reserved for examples. No route leads out of the namespaces.
const SUBNET: &str = "192.0.2";

fn ip(words: &str) -> Outcome {
    Outcome::of(Command::new(find_program("ip").unwrap()).args(words.split(' ')))
}

/// Nodes that are each joined to one bridge by a veth pair. Dropping it removes them all.
struct Network {
    prefix: String,
    nodes: usize,
    made: Vec<String>,
}

impl Network {
    /// Gives the reason if this machine cannot make it.
    fn new(nodes: usize) -> Result<Self, String> {
        for program in ["ip", "unshare", "hostname", "mpirun"] {
            find_program(program).ok_or(format!("{program} is not installed"))?;
        }
        let mut network =
            Self { prefix: format!("cicatrix-{}", std::process::id()), nodes, made: Vec::new() };
        let hub = network.add_namespace(HUB)?;
        ip(&format!("-n {hub} link add switch up type bridge")).succeeds();
        ip(&format!("-n {hub} address add {SUBNET}.254/24 dev switch")).succeeds();
        for node in 1..=nodes {
            let name = network.add_namespace(&node.to_string())?;
            ip(&format!(
                "-n {hub} link add port{node} up master switch type veth peer name wire netns {name}"
            ))
            .succeeds();
            ip(&format!("-n {name} address add {SUBNET}.{node}/24 dev wire")).succeeds();
            ip(&format!("-n {name} link set wire up")).succeeds();
        }
        Ok(network)
    }

    fn namespace(&self, name: &str) -> String {
        format!("{}-{name}", self.prefix)
    }

    fn add_namespace(&mut self, name: &str) -> Result<String, String> {
        let name = self.namespace(name);
        let added = ip(&format!("netns add {name}"));
        if added.status != Some(0) {
            return Err(format!("network namespaces need root: {}", added.stderr.trim()));
        }
        self.made.push(name.clone());
        ip(&format!("-n {name} link set lo up")).succeeds();
        Ok(name)
    }

    /// The program on one rank for each node. A run that hangs is ended, and fails.
    fn mpirun(&self, sandbox: &Sandbox) -> Command {
        let ip = find_program("ip").unwrap();
        // Stands in for ssh, which is given an address and then a command line.
        let script = format!(
            "#!/bin/sh\nnode=${{1##*.}}; shift\nexec {} netns exec {} unshare --uts sh -c \"hostname node$node; $*\"\n",
            ip.display(),
            self.namespace("$node")
        );
        let agent = sandbox.write("enter-node", script);
        std::fs::set_permissions(&agent, PermissionsExt::from_mode(0o700)).unwrap();
        let hosts: Vec<_> = (1..=self.nodes).map(|node| format!("{SUBNET}.{node}")).collect();

        let mut command = Command::new(ip);
        command.args(["netns", "exec", &self.namespace(HUB), "mpirun"]);
        command.args(["--allow-run-as-root", "--bind-to", "none", "--timeout", "300"]);
        command.args(["--mca", "plm_rsh_agent"]).arg(agent).args(["--mca", "plm_rsh_no_tree_spawn", "1"]);
        command.args([
            "--mca",
            "pml",
            "ob1",
            "--mca",
            "btl",
            "tcp,self",
            "--mca",
            "mpi_yield_when_idle",
            "1",
        ]);
        command.args(["--host", &hosts.join(","), "-n", &self.nodes.to_string(), PROGRAM]);
        command.current_dir(sandbox.path("")).env("TMPDIR", sandbox.path(""));
        command
    }

    /// The bytes that a device of the hub has received, and those that it has sent.
    fn traffic(&self, device: &str) -> [u64; 2] {
        let shown = ip(&format!("-n {} -json -stats link show {device}", self.namespace(HUB))).succeeds();
        let devices: serde_json::Value = serde_json::from_str(&shown.stdout).unwrap();
        ["rx", "tx"].map(|way| devices[0]["stats64"][way]["bytes"].as_u64().unwrap())
    }

    /// `counted` is what the run says that its ranks sent each other.
    fn assert_carried(&self, counted: u64) {
        // The bridge's own device sees only what mpirun sends and gets.
        let launching: u64 = self.traffic("switch").iter().sum();
        let ports: Vec<_> = (1..=self.nodes).map(|node| self.traffic(&format!("port{node}"))).collect();
        let figures =
            format!("the ports carried {ports:?}, mpirun {launching}, and the run counted {counted}");
        assert!(ports.iter().flatten().all(|&bytes| bytes > 2 * launching), "a node was left out: {figures}");
        let from_nodes: u64 = ports.iter().map(|[received, _]| received).sum();
        assert!(counted > 0 && from_nodes > counted + launching, "bytes went another way: {figures}");
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        // The devices go with their namespaces.
        for name in &self.made {
            ip(&format!("netns delete {name}"));
        }
    }
}

/// An example that is cut short. The first of its columns grows only if it cracks.
struct Case {
    example: &'static str,
    changes: &'static [&'static str],
    columns: [&'static str; 4],
}

const SECTION: Case = Case {
    example: "beam",
    changes: &["crack.main={ start = [0, 10] }", "stage.load.steps=6", "stage.reload=none"],
    columns: ["crack_length_m", "F_N", "dissipated_J", "stored_energy_J"],
};

const SOLID: Case = Case {
    example: "arch-dam",
    changes: &[
        "mesh.arch.cells={ across = 2, through = 1, up = 4 }",
        r#"stage=[{ to = { weight = 1, cold = "-5 K" } }, { to = { lake = "115 m" }, steps = 2 }]"#,
    ],
    columns: ["crack_area_m2", "crown_m", "reaction_y_N", "stored_energy_J"],
};

impl Case {
    fn run(&self, program: &mut Command, folder: &str) {
        program.args(["run", &format!("{}.toml", self.example), "--out", folder, "--overwrite"]);
        program.args(["--backend", "cpu", "--threads", "1"]);
        Outcome::of(program.args(self.changes.iter().map(|change| format!("--set={change}")))).succeeds();
    }
}

#[test]
fn ranks_in_separate_namespaces_give_the_serial_history() {
    for case in [SECTION, SOLID] {
        let sandbox = Sandbox::new();
        sandbox.cicatrix(&["new", case.example]).succeeds();
        case.run(&mut sandbox.command(&[]), "serial");
        let serial = sandbox.table("serial/history.csv");
        assert!(largest(&serial.column(case.columns[0])) > 0.0, "{} must crack", case.example);

        for ranks in [2, 3] {
            // A new one for each run, so that its counters start at zero.
            let network = match Network::new(ranks) {
                Ok(network) => network,
                Err(reason) => return skip(&reason),
            };
            case.run(&mut network.mpirun(&sandbox), "spread");
            let (history, summary) =
                (sandbox.table("spread/history.csv"), sandbox.json("spread/summary.json"));
            assert_eq!(summary["ranks"], ranks);
            for column in case.columns {
                let gap = gap(&history.column(column), &serial.column(column));
                assert!(gap < 1e-6, "{column} of {} differs by {gap} on {ranks} ranks", case.example);
            }
            network.assert_carried(summary["communication"]["bytes"].as_u64().unwrap());
        }
    }
}
