//! Turns keyword and data lines into a [`Deck`].

use super::deck::{Combination, Deck, Element, Instance, Kind, Member, Node, Origin, Part, Role, Scope, Set};
use super::element_type::{ElementType, GMSH_WEDGE};
use super::keyword::{Keyword, fields, label, node_label, real, unquoted};
use super::members::{member, range, side};
use super::placement::{self, Placement};
use crate::mesh::Shape;
use crate::mesh::file::error::quoted;
use crate::mesh::file::{MeshError, gmsh};

/// No program breaks the lines of a set after fewer members.
const FULL_LINE: usize = 8;

/// What the data lines that follow are.
#[derive(Clone, Default)]
enum Block {
    #[default]
    Ignored,
    Nodes {
        in_set: bool,
        cylindrical: bool,
    },
    Elements {
        in_set: bool,
        kind: ElementType,
    },
    Set {
        generate: bool,
    },
    Surface {
        name: String,
        lists: Kind,
    },
    Combined,
    Placement,
    System(Vec<f64>),
}

#[derive(Default)]
pub struct Parser {
    pub deck: Deck,
    block: Block,
    part: Option<Part>,
    instance: Option<Instance>,
    system: Placement,
    /// The label and nodes of an element whose line may be continued.
    unfinished: Vec<u32>,
    /// Whether the last line of this set ended in a comma, and whether that of an earlier set did.
    set_ends_in_comma: bool,
    commas_end_sets: bool,
    /// `*PART`, `*ASSEMBLY`, `*INSTANCE` and `*STEP` that wait for their `*END`.
    open: Vec<(String, Origin)>,
    pub origin: Origin,
}

impl Parser {
    fn scope(&mut self) -> &mut Scope {
        match (&mut self.part, &mut self.instance) {
            (Some(part), _) => &mut part.scope,
            (_, Some(instance)) => &mut instance.scope,
            _ => &mut self.deck.root,
        }
    }

    pub fn is_in_mesh_data(&self) -> bool {
        !matches!(self.block, Block::Ignored)
    }

    pub fn is_in_elements(&self) -> bool {
        matches!(self.block, Block::Elements { .. })
    }

    /// The set being read, if its last line promises another in a file that ends its sets without a comma.
    pub fn unfinished_set(&mut self) -> Option<&str> {
        (self.set_ends_in_comma && !self.commas_end_sets)
            .then(|| self.current_set())
            .filter(|set| set.members.len() >= FULL_LINE)
            .map(|set| set.name.as_str())
    }

    pub fn keyword(&mut self, keyword: &Keyword) -> Result<(), MeshError> {
        self.end_block()?;
        match keyword.name.as_str() {
            "NODE" => {
                let cylindrical = match keyword.get("SYSTEM").map(str::to_ascii_uppercase).as_deref() {
                    None | Some("R") => false,
                    Some("C") => true,
                    _ => return Err(MeshError::new("spherical coordinates are not read", "give x, y and z")),
                };
                let in_set = keyword.get("NSET").map(|name| self.begin_set(name, Kind::Nodes)).is_some();
                self.block = Block::Nodes { in_set, cylindrical };
            }
            "ELEMENT" => {
                let name = keyword.require("TYPE")?.to_ascii_uppercase();
                let kind = ElementType::named(&name)?;
                self.deck.types.insert(name);
                let in_set = keyword.get("ELSET").map(|name| self.begin_set(name, Kind::Elements)).is_some();
                self.block = Block::Elements { in_set, kind };
            }
            "NSET" | "ELSET" => self.set_keyword(keyword)?,
            "SURFACE" => self.surface_keyword(keyword)?,
            "SYSTEM" => (self.system, self.block) = (Placement::identity(), Block::System(Vec::new())),
            "PART" | "ASSEMBLY" | "INSTANCE" | "STEP" => self.begin(keyword)?,
            "ENDPART" | "ENDASSEMBLY" | "ENDINSTANCE" | "ENDSTEP" => self.end(&keyword.name[3..])?,
            "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY" | "IMPORT" => {
                return Err(MeshError::new(
                    format!("*{} is not read, so the mesh would be incomplete", keyword.name),
                    "list every node and element: import the file into Abaqus/CAE, and write the input again",
                ));
            }
            "MATERIAL" | "SOLIDSECTION" | "BOUNDARY" | "TIE" | "EQUATION" | "MPC" => {
                self.deck.has_analysis = true;
                self.deck.has_ties |= keyword.name == "TIE";
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_set(&mut self, name: &str, kind: Kind) -> &mut Set {
        let (name, role, origin) = (name.to_owned(), Role::Set(kind), self.origin);
        let set =
            Set { name, lists: kind, role, instance: None, internal: false, members: Vec::new(), origin };
        self.scope().sets.push_mut(set)
    }

    fn set_keyword(&mut self, keyword: &Keyword) -> Result<(), MeshError> {
        let kind = if keyword.name == "NSET" { Kind::Nodes } else { Kind::Elements };
        let set = self.begin_set(keyword.require(&keyword.name)?, kind);
        set.instance = keyword.get("INSTANCE").map(str::to_owned);
        set.internal = keyword.has("INTERNAL");
        match keyword.get("ELSET").filter(|_| kind == Kind::Nodes) {
            Some(elements) => {
                (set.lists, set.members) = (Kind::Elements, vec![Member::Name(elements.into())])
            }
            None => self.block = Block::Set { generate: keyword.has("GENERATE") },
        }
        Ok(())
    }

    fn surface_keyword(&mut self, keyword: &Keyword) -> Result<(), MeshError> {
        let name = keyword.require("NAME")?.to_owned();
        if keyword.has("COMBINE") {
            let choices = [
                ("UNION", Combination::Union),
                ("INTERSECTION", Combination::Intersection),
                ("DIFFERENCE", Combination::Difference),
            ];
            let combination = keyword.choice("COMBINE", &choices).ok_or_else(|| {
                MeshError::new(
                    "surfaces cannot be combined like this",
                    "write UNION, INTERSECTION or DIFFERENCE",
                )
            })?;
            self.begin_set(&name, Kind::Elements).role = Role::Combined(combination);
            self.block = Block::Combined;
        } else if !keyword.has("CROP")
            && let Some(lists) = keyword.choice("TYPE", &[("ELEMENT", Kind::Elements), ("NODE", Kind::Nodes)])
        {
            self.block = Block::Surface { name, lists };
        }
        Ok(())
    }

    fn begin(&mut self, keyword: &Keyword) -> Result<(), MeshError> {
        let kind = keyword.name.as_str();
        if let Some((outer, _)) =
            self.open.last().filter(|(outer, _)| (outer.as_str(), kind) != ("ASSEMBLY", "INSTANCE"))
        {
            return Err(MeshError::new(
                format!("*{kind} stands inside *{outer}"),
                format!("put *END {outer} before it"),
            ));
        }
        self.open.push((kind.to_owned(), self.origin));
        self.system = Placement::identity();
        match kind {
            "PART" => {
                self.part = Some(Part { name: keyword.require("NAME")?.to_owned(), scope: Scope::default() })
            }
            "INSTANCE" => {
                let (name, part) = (keyword.require("NAME")?.to_owned(), keyword.require("PART")?.to_owned());
                let (placement, scope) = (Placement::identity(), Scope::default());
                self.instance = Some(Instance { name, part, placement, scope, origin: self.origin });
                self.block = Block::Placement;
            }
            _ => self.deck.has_analysis |= kind == "STEP",
        }
        Ok(())
    }

    fn end(&mut self, kind: &str) -> Result<(), MeshError> {
        if self.open.pop().is_none_or(|(open, _)| open != kind) {
            return Err(MeshError::new(
                format!("*END {kind} ends no *{kind}"),
                "pair each *END with its keyword",
            ));
        }
        self.system = Placement::identity();
        self.deck.instances.extend(self.instance.take());
        let part = self.part.take();
        match part.and_then(|part| self.deck.parts.insert(part.name.to_uppercase(), part)) {
            Some(twin) => {
                Err(MeshError::new(format!("two parts are named {}", quoted(&twin.name)), "rename one"))
            }
            None => Ok(()),
        }
    }

    fn end_block(&mut self) -> Result<(), MeshError> {
        self.commas_end_sets |= std::mem::take(&mut self.set_ends_in_comma);
        match std::mem::take(&mut self.block) {
            Block::Elements { in_set, kind } if !self.unfinished.is_empty() => self.add_element(kind, in_set),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<Deck, MeshError> {
        self.end_block().map_err(|error| self.deck.locate(error, self.origin))?;
        let Some((kind, origin)) = self.open.pop() else { return Ok(self.deck) };
        let problem = format!("this *{kind} has no *END {kind}: the file is truncated");
        Err(self.deck.locate(MeshError::new(problem, "copy or export it again"), origin))
    }

    pub fn data(&mut self, line: &str) -> Result<(), MeshError> {
        let reals = || fields(line).map(real).collect::<Result<Vec<_>, _>>();
        match self.block {
            Block::Ignored => {}
            Block::Nodes { in_set, cylindrical } => self.add_node(line, in_set, cylindrical)?,
            Block::Elements { in_set, kind } => {
                fields(line).try_for_each(|field| self.add_element_field(field, kind))?;
                if kind.is_complete(self.unfinished.len() - 1, line.ends_with(',')) {
                    self.add_element(kind, in_set)?;
                }
            }
            Block::Set { generate: true } => {
                let range = range(line).unwrap_or_else(|error| self.faulty(error));
                self.current_set().members.push(range);
            }
            Block::Set { generate: false } => {
                self.current_set().members.extend(fields(line).filter(|field| !field.is_empty()).map(member));
                self.set_ends_in_comma = line.ends_with(',');
            }
            Block::Combined => {
                let names = fields(line).filter(|field| !field.is_empty());
                self.current_set().members.extend(names.map(|name| Member::Name(unquoted(name).into())));
            }
            Block::Surface { ref name, lists } => {
                let (name, mut fields) = (name.clone(), fields(line));
                let members = fields.next().filter(|field| !field.is_empty()).map(member);
                let face = fields.next().filter(|_| lists == Kind::Elements).unwrap_or_default();
                let (side, members) = match side(face) {
                    Ok(side) => (side, members),
                    Err(error) => (None, Some(self.faulty(error))),
                };
                let set = self.begin_set(&name, lists);
                (set.role, set.members) = (Role::Surface(side), Vec::from_iter(members));
            }
            Block::Placement => {
                let motion = placement::of_instance(&reals()?)?;
                self.instance
                    .iter_mut()
                    .for_each(|instance| instance.placement = motion * instance.placement);
            }
            Block::System(ref mut values) => {
                values.extend(reals()?);
                self.system = placement::of_system(values)?;
            }
        }
        Ok(())
    }

    fn faulty(&self, error: MeshError) -> Member {
        Member::Faulty(self.deck.locate(error, self.origin).into())
    }

    fn current_set(&mut self) -> &mut Set {
        self.scope().sets.last_mut().expect("the block's keyword began a set")
    }

    fn add_node(&mut self, line: &str, in_set: bool, cylindrical: bool) -> Result<(), MeshError> {
        let mut fields = fields(line);
        let label = label(fields.next().unwrap_or_default())?;
        let [x, y, z] = [(); 3].map(|()| real(fields.next().unwrap_or_default()));
        let mut point = [x?, y?, z?];
        // More values are a shell's normal, of unit length or left blank. Decimal commas give others, or a z.
        let rest = fields.map(real).collect::<Result<Vec<_>, _>>()?;
        let normal: f64 = rest.iter().map(|value| value * value).sum();
        let is_blank = || normal == 0.0 && (point[2] == 0.0 || self::fields(line).any(str::is_empty));
        if !rest.is_empty() && !is_blank() && (normal - 1.0).abs() > 0.01 {
            return Err(MeshError::new(
                format!("node {label} has more than three coordinates"),
                "write decimals with a point, not a comma, and give each node its own line",
            ));
        }
        if cylindrical {
            let (sine, cosine) = point[1].to_radians().sin_cos();
            point = [point[0] * cosine, point[0] * sine, point[2]];
        }
        let node = Node { label, point: placement::apply(&self.system, point), origin: self.origin };
        self.scope().nodes.push(node);
        if in_set {
            self.current_set().push_label(label);
        }
        Ok(())
    }

    fn add_element_field(&mut self, field: &str, kind: ElementType) -> Result<(), MeshError> {
        let (instance, number) = match self.unfinished.len() {
            0 => (None, label(field)?),
            // A connector to the ground leaves a node out.
            _ if field.is_empty() && kind == ElementType::Unused => return Ok(()),
            _ if field.is_empty() && kind.may_lack(self.unfinished.len() - 1) => (None, 0),
            _ => node_label(field)?,
        };
        if let Some(instance) = instance {
            let place = (self.scope().elements.len(), self.unfinished.len() - 1);
            self.scope().borrowed_nodes.insert(place, instance);
        }
        self.unfinished.push(number);
        Ok(())
    }

    fn add_element(&mut self, kind: ElementType, in_set: bool) -> Result<(), MeshError> {
        let (label, found) = (self.unfinished[0], self.unfinished.len() - 1);
        let (count, fits) = match kind {
            ElementType::Cell(count) => (count, found == count),
            ElementType::Volume(Shape::Wedge, 6) if found == GMSH_WEDGE => {
                gmsh::reorder(&mut self.unfinished[1..]);
                (found, true)
            }
            ElementType::Volume(shape, count) => (
                found.clamp(count.min(shape.nodes()), count),
                (count.min(shape.nodes())..=count).contains(&found),
            ),
            ElementType::Line => (found.clamp(2, 3), found >= 2),
            ElementType::Unused => (found, true),
        };
        if !fits {
            return Err(MeshError::new(
                format!("element {label} has {found} nodes, but its type has {count}"),
                if found > count {
                    "mend its TYPE; only elements of first and second order are read"
                } else {
                    "mend its TYPE, or end the line with a comma to continue it; if the file is truncated, copy it again"
                },
            ));
        }
        let (origin, mut labels) = (self.origin, std::mem::take(&mut self.unfinished));
        let scope = self.scope();
        let nodes = scope.element_nodes.len()..scope.element_nodes.len() + count;
        scope.element_nodes.extend(&labels[1..=count]);
        scope.elements.push(Element { label, kind, nodes, origin });
        labels.clear();
        self.unfinished = labels;
        if in_set {
            self.current_set().push_label(label);
        }
        Ok(())
    }
}
