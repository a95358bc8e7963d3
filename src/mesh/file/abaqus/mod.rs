//! The mesh in an Abaqus or CalculiX input file.

mod assembly;
mod combined;
mod deck;
mod element_type;
mod keyword;
mod members;
mod parser;
mod placement;
mod sets;

use super::error::{MeshError, quoted};
use super::saved::SavedMesh;
use super::source::{self, Includes};
use super::truncation::Ending;
use crate::mesh::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDED_FILES};
use crate::mesh::text;
use deck::Origin;
use keyword::Keyword;
use parser::Parser;
use std::path::{Path, PathBuf};

pub fn parse(path: &Path, bytes: Vec<u8>, includes: &dyn Includes) -> Result<SavedMesh, MeshError> {
    let mut reader = Reader {
        parser: Parser::default(),
        includes,
        chain: Vec::new(),
        bytes: 0,
        notes: Vec::new(),
        ending: Ending::Closed,
    };
    reader.read_file(path, bytes)?;
    if reader.ending == Ending::Closed && reader.parser.is_in_elements() {
        reader.ending = Ending::AfterAnElement;
    }
    reader.notes.extend(reader.parser.unfinished_set().map(|name| {
        format!("the file ends in the set {} after a comma: check that it is not truncated", quoted(name))
    }));
    let deck = reader.parser.finish()?;
    let mut saved = assembly::assemble(&deck).map_err(|error| reader.ending.explain(error))?;
    saved.format = "Abaqus input".to_owned();
    if deck.has_analysis {
        let note = "the mesh file's materials, steps, loads and constraints are not used: the job gives them";
        saved.notes.push(note.to_owned());
    }
    saved.has_ties = deck.has_ties;
    saved.notes.extend(element_type::remarks(&deck, saved.is_solid()));
    saved.notes.extend(reader.notes);
    saved.ending = reader.ending;
    Ok(saved)
}

/// Feeds the parser with the lines of a file and of those that it includes.
struct Reader<'a> {
    parser: Parser,
    includes: &'a dyn Includes,
    /// The files being read, outermost first.
    chain: Vec<PathBuf>,
    bytes: u64,
    notes: Vec<String>,
    ending: Ending,
}

impl Reader<'_> {
    fn read_file(&mut self, path: &Path, bytes: Vec<u8>) -> Result<(), MeshError> {
        self.bytes += bytes.len() as u64;
        source::check_size(self.bytes)?;
        let file = self.parser.deck.files.len() as u32;
        self.parser.deck.files.push(path.to_owned());
        self.chain.push(path.to_owned());
        // Parsed nodes and elements take about three times the room of their lines.
        source::check_memory(3 * bytes.len())?;
        let text = text::decode(&bytes);
        // A flat file has no closing line, so this is the only sign that it was cut within a line.
        let last_line = text.rsplit(['\n', '\r']).next().unwrap_or_default().trim().to_ascii_uppercase();
        let is_unended = !last_line.is_empty()
            && !["*END", "*INCLUDE"].iter().any(|keyword| last_line.starts_with(keyword));
        let lines = text.split(if text.contains('\n') { '\n' } else { '\r' }).map(str::trim).zip(1u64..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with("**")).peekable();
        while let Some((line, number)) = lines.next() {
            let origin = Origin { file, line: number as u32 };
            self.parser.origin = origin;
            let result = if let Some(keyword) = line.strip_prefix('*') {
                let mut keyword = keyword.to_owned();
                while let Some((more, _)) =
                    lines.next_if(|(next, _)| keyword.ends_with(',') && Keyword::is_continued_by(next))
                {
                    keyword += more;
                }
                Keyword::parse(&keyword).and_then(|keyword| self.keyword(&keyword))
            } else {
                self.parser.data(line)
            };
            result.map_err(|error| {
                let is_at_the_cut = is_unended && lines.peek().is_none();
                self.parser.deck.locate(if is_at_the_cut { error.perhaps_truncated() } else { error }, origin)
            })?;
        }
        if is_unended {
            if self.parser.is_in_elements() {
                self.ending = Ending::WithinAnElement;
            }
            let name = path.file_name().unwrap_or_default().display();
            self.notes
                .push(format!("{name} has no line end after its last line: check that it is not truncated"));
        }
        self.chain.pop();
        Ok(())
    }

    fn keyword(&mut self, keyword: &Keyword) -> Result<(), MeshError> {
        if keyword.name == "INCLUDE" {
            return self.include(keyword.require("INPUT")?);
        }
        self.parser.keyword(keyword)?;
        match keyword.get("INPUT") {
            Some(name) if self.parser.is_in_mesh_data() => self.include(name),
            _ => Ok(()),
        }
    }

    fn include(&mut self, name: &str) -> Result<(), MeshError> {
        let path = self.includes.find(name, &self.chain)?;
        if let Some(first) = self.chain.iter().position(|open| self.includes.are_same(open, &path)) {
            let circle: Vec<_> =
                self.chain[first..].iter().chain([&path]).map(|file| file.display().to_string()).collect();
            let problem = format!("{} includes itself: {}", circle[0], circle.join(" → "));
            return Err(MeshError::new(problem, "remove this *INCLUDE"));
        }
        let excess = if self.chain.len() > MAX_INCLUDE_DEPTH {
            format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}")
        } else if self.parser.deck.files.len() > MAX_INCLUDED_FILES {
            format!("more files are included than the limit of {MAX_INCLUDED_FILES}")
        } else {
            return self.read_file(&path, self.includes.load(&path)?);
        };
        Err(MeshError::new(excess, "gather the mesh in fewer files"))
    }
}
