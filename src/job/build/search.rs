//! Finds what a place names on the mesh, or says how it misses.

use super::locate::locate;
use super::site::Site;
use crate::job::error::{Checked, Mistake, suggest};
use crate::job::key::Key;
use crate::job::spec::At;
use crate::mesh::geometry::{distance, in_plane, length};
use crate::mesh::places::{Extent, Location, Place, TOLERANCE, line, nearest_node};
use crate::mesh::{Group, Point, Vector};

pub fn flattened(points: &[Vector]) -> Vec<Point> {
    points.iter().copied().map(in_plane).collect()
}

impl Site<'_> {
    /// As the job would give it.
    pub fn spell(&self, place: Vector) -> String {
        self.unit.point(&place[..self.mesh.dimension()])
    }

    pub fn group(&self, name: &str, key: &Key) -> Checked<&Group> {
        let groups = &self.mesh.groups;
        // Abaqus names have no case.
        let mut alike = groups.iter().filter(|(other, _)| other.to_lowercase() == name.to_lowercase());
        let only_alike = alike.next().filter(|_| alike.next().is_none()).map(|(_, group)| group);
        groups.get(name).or(only_alike).ok_or_else(|| {
            let mistake =
                Mistake::new(key, format!("`{key}` names the group `{name}`, which the mesh does not have"));
            let own_name = format!("`{}`", name.rsplit('.').next().unwrap_or(name).to_lowercase());
            let reasons = self.mesh_notes.iter().filter(|note| note.to_lowercase().contains(&own_name));
            reasons
                .fold(mistake, Mistake::note)
                .note(suggest(name, groups.keys().map(String::as_str)))
                .note("`cicatrix mesh FILE` describes the groups")
        })
    }

    pub fn location(&self, point: Vector, key: &Key) -> Checked<Location> {
        locate(self.boundary(), point).ok_or_else(|| self.missed(key, "lies outside the body", point))
    }

    /// The mistake of a place that is not where the body is, with the nearest node.
    pub fn missed(&self, key: &Key, complaint: &str, point: Vector) -> Mistake {
        let nearest = self.mesh.nodes[nearest_node(self.mesh, point) as usize];
        Mistake::new(key, format!("`{key}` {complaint}"))
            .note(format!("the node nearest to {} is at {}", self.spell(point), self.spell(nearest)))
            .note(self.span_note())
    }

    pub fn span_note(&self) -> String {
        let [low, high] = self.mesh.bounds().map(|corner| self.spell(corner));
        format!("the body spans {low} to {high}, in {}", self.unit.name)
    }

    /// Never empty.
    pub(super) fn parts(&self, at: &At) -> Checked<Vec<Extent>> {
        let part = match &at.place {
            &Place::Point(point) => Extent::Nodes(vec![self.node_at(point, &at.key)?]),
            Place::Line(points) if self.mesh.is_solid() => Extent::Nodes(self.nodes_on_line(at, points)?),
            Place::Line(points) => match self.boundary().stretch(&flattened(points)) {
                pieces if pieces.is_empty() => {
                    let point = self.stray_point(points).unwrap_or(points[0]);
                    let mistake = self.missed(&at.key, "does not run along the boundary", point);
                    return Err(
                        mistake.note("a stretch lists points of the boundary, with every corner on its way")
                    );
                }
                pieces => Extent::Faces(pieces),
            },
            &Place::Box(corners) => (self.boundary().in_box(corners))
                .ok_or_else(|| self.missed(&at.key, "holds no part of the boundary", corners[0]))?,
            Place::Group(name) => {
                let parts = Extent::parts_of(self.group(name, &at.key)?, self.mesh, self.topology);
                let message = format!("the group `{name}` of `{}` holds no part of the body", at.key);
                return if parts.is_empty() { Err(Mistake::new(&at.key, message)) } else { Ok(parts) };
            }
        };
        Ok(vec![part])
    }

    /// The first point of a line that lies off a section's boundary, or outside a solid.
    pub fn stray_point(&self, points: &[Vector]) -> Option<Vector> {
        match self.mesh.is_solid() {
            true => points.iter().copied().find(|&point| locate(self.boundary(), point).is_none()),
            false => self.boundary().stray_point(&flattened(points)).map(|[x, y]| [x, y, 0.0]),
        }
    }

    fn node_at(&self, point: Vector, key: &Key) -> Checked<u32> {
        let node = nearest_node(self.mesh, point);
        let gap = distance(self.mesh.nodes[node as usize], point);
        let is_exact = gap <= 1e-12 * length(point);
        if is_exact || gap <= TOLERANCE * self.mesh.cell_size(self.location(point, key)?.cell) {
            return Ok(node);
        }
        Err(self.missed(key, "must lie on a node, within a tenth of an element", point))
    }

    /// Sorted. A line that meets edges only here and there would hold far less than was meant.
    fn nodes_on_line(&self, at: &At, points: &[Vector]) -> Checked<Vec<u32>> {
        let within: f64 = self.along_line(at, points)?.iter().map(|(_, weight)| weight).sum();
        let halves = line::half_edges(self.mesh, points);
        let lengths = halves.iter().map(|ends| {
            let [start, end] = ends.map(|node| self.mesh.nodes[node as usize]);
            distance(start, end)
        });
        // Each end of the line may lie between two nodes.
        let (covered, slack) = (lengths.clone().sum::<f64>(), 2.0 * lengths.fold(0.0, f64::max));
        if covered + slack < (1.0 - TOLERANCE) * within {
            let [covered, within] = [covered, within].map(|length| self.unit.number(length) as f32);
            return Err(self
                .missed(&at.key, "must run along edges of the cells, to hold their nodes", points[0])
                .note(format!("it does so for {covered} of its {within} {} in the body", self.unit.name))
                .note("follow a curved edge with more points, or name a group or a box"));
        }
        let mut nodes = halves.into_flattened();
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }
}
