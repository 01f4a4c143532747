//! Random programs of nested branches, loops, switches, calls and jumps, in WGSL and in Rust.
//!
//! `a` and `b` start out different in each invocation and `c` and `d` the same in all, so a program mixes
//! conditions that diverge with conditions that do not.

const PROGRAMS: usize = 48;

/// The same code in WGSL and in Rust.
type Twin = [String; 2];

fn both(text: String) -> Twin {
    [text.clone(), text]
}

/// Returns a WGSL module with an entry point `run0`, `run1`... per program, and Rust with a list of the twins.
pub(crate) fn programs() -> (String, String) {
    let mut wgsl = String::from(
        "@group(0) @binding(0) var<storage, read> inputs: array<vec2u>;\n\
         @group(0) @binding(1) var<uniform> common_inputs: vec2u;\n\
         @group(0) @binding(2) var<storage, read_write> outputs: array<u32>;\n",
    );
    let mut rust = String::from("use std::num::Wrapping as W;\n");
    for number in 0..PROGRAMS {
        let mut writer = Writer {
            random: fastrand::Rng::with_seed(number as u64),
            loops: Vec::new(),
            switches: 0,
            callee: None,
            labels: 0,
        };
        for (name, depth) in [(format!("inner{number}"), 1), (format!("outer{number}"), 3)] {
            let [wgsl_body, rust_body] = writer.block(depth);
            wgsl += &format!(
                "fn {name}(start: vec4u) -> u32 {{\nvar a = start.x; var b = start.y; var c = start.z; var d = start.w;\n\
                 var few: array<u32, 4>; var many: array<u32, 32>;\n{wgsl_body}return a + 3u * b + 5u * c + 7u * d;\n}}\n"
            );
            rust += &format!(
                "fn {name}([mut a, mut b, mut c, mut d]: [W<u32>; 4]) -> W<u32> {{\n\
                 let (mut few, mut many) = ([W(0_u32); 4], [W(0_u32); 32]);\n{rust_body}a + W(3) * b + W(5) * c + W(7) * d\n}}\n"
            );
            writer.callee = Some(name);
        }
        wgsl += &format!(
            "@compute @workgroup_size(40) fn run{number}(@builtin(global_invocation_id) id: vec3u) {{\n\
             outputs[id.x] = outer{number}(vec4u(inputs[id.x], common_inputs));\n}}\n"
        );
    }
    let names: Vec<_> = (0..PROGRAMS).map(|number| format!("outer{number}")).collect();
    (wgsl, rust + &format!("pub const ALL: [fn([W<u32>; 4]) -> W<u32>; {PROGRAMS}] = [{}];\n", names.join(", ")))
}

struct Writer {
    random: fastrand::Rng,
    /// The number of each loop around the code, and how many switches were around that loop.
    loops: Vec<(usize, usize)>,
    switches: usize,
    callee: Option<String>,
    labels: usize,
}

impl Writer {
    fn variable(&mut self) -> String {
        match (self.random.usize(0..5), self.loops.last()) {
            (4, Some((number, _))) => format!("i{number}"),
            (index, _) => ["a", "b", "c", "d", "c"][index].to_owned(),
        }
    }

    fn number(&mut self, below: u32) -> Twin {
        let number = self.random.u32(1..below);
        [format!("{number}u"), format!("W({number}_u32)")]
    }

    fn expression(&mut self) -> Twin {
        let (x, y, [wgsl, rust]) = (self.variable(), self.variable(), self.number(50));
        match (self.random.usize(0..8), self.callee.clone()) {
            (0, Some(callee)) => {
                [format!("{callee}(vec4u({x}, {y}, c, {wgsl}))"), format!("{callee}([{x}, {y}, c, {rust}])")]
            }
            (1, _) => [format!("few[{x} % 4u]"), format!("few[{x}.0 as usize % 4]")],
            (2, _) => [format!("many[{x} % 32u]"), format!("many[{x}.0 as usize % 32]")],
            (3, _) => both(format!("({x} ^ {y})")),
            (4, _) => [format!("({x} / {wgsl})"), format!("({x} / {rust})")],
            _ => [format!("({x} * {wgsl} + {y})"), format!("({x} * {rust} + {y})")],
        }
    }

    fn condition(&mut self) -> Twin {
        let (x, y, numbers) = (self.variable(), self.variable(), [self.number(7), self.number(3)]);
        let joint = ["", "", "&&", "||"][self.random.usize(0..4)];
        [0, 1].map(|language| {
            let [modulus, least] = numbers.each_ref().map(|number| &number[language]);
            let first = format!("({x} % ({modulus} + {least})) < {least}");
            if joint.is_empty() { first } else { format!("{first} {joint} {y} > {x}") }
        })
    }

    fn block(&mut self, depth: usize) -> Twin {
        let statements: Vec<_> = (0..self.random.usize(2..5)).map(|_| self.statement(depth)).collect();
        [0, 1].map(|language| statements.iter().map(|statement| statement[language].as_str()).collect())
    }

    /// A block that may end in a jump.
    fn arm(&mut self, depth: usize) -> Twin {
        let [wgsl, rust] = if self.random.bool() { self.block(depth) } else { self.statement(0) };
        let [wgsl_jump, rust_jump] = match (self.random.usize(0..8), self.loops.last().copied()) {
            (0, _) => self.expression().map(|value| format!("return {value};\n")),
            (1 | 2, Some((number, _))) => ["continue;\n".to_owned(), format!("continue 'l{number};\n")],
            (3 | 4, Some((number, switches))) if switches == self.switches => {
                ["break;\n".to_owned(), format!("break 'l{number};\n")]
            }
            (3 | 4, _) if self.switches > 0 => ["break;\n".to_owned(), format!("break 's{};\n", self.switches)],
            _ => both(String::new()),
        };
        [wgsl + &wgsl_jump, rust + &rust_jump]
    }

    fn statement(&mut self, depth: usize) -> Twin {
        match self.random.usize(0..if depth == 0 { 4 } else { 10 }) {
            0..3 => {
                let target = ["a", "b", "c", "d"][self.random.usize(0..4)];
                self.expression().map(|value| format!("{target} += {value};\n"))
            }
            3 => {
                let ((array, length), index) = ([("few", 4), ("many", 32)][self.random.usize(0..2)], self.variable());
                let [wgsl, rust] = self.expression();
                [
                    format!("{array}[{index} % {length}u] = {wgsl};\n"),
                    format!("{array}[{index}.0 as usize % {length}] = {rust};\n"),
                ]
            }
            4..7 => {
                let (condition, yes) = (self.condition(), self.arm(depth - 1));
                let no = if self.random.bool() { self.arm(depth - 1) } else { both(String::new()) };
                [0, 1].map(|language| {
                    format!("if {} {{\n{}}} else {{\n{}}}\n", condition[language], yes[language], no[language])
                })
            }
            7 => self.switch(depth),
            _ => {
                self.labels += 1;
                let (number, bound) = (self.labels, self.variable());
                self.loops.push((number, self.switches));
                let [wgsl, rust] = self.block(depth - 1);
                self.loops.pop();
                [
                    format!(
                        "let n{number} = {bound} % 5u;\nfor (var i{number} = 0u; i{number} < n{number}; i{number}++) {{\n{wgsl}}}\n"
                    ),
                    format!("'l{number}: for i{number} in (0..{bound}.0 % 5).map(W) {{\n{rust}}}\n"),
                ]
            }
        }
    }

    fn switch(&mut self, depth: usize) -> Twin {
        let selector = self.variable();
        self.switches += 1;
        let (label, [a, b, c]) = (self.switches, [self.arm(depth - 1), self.arm(depth - 1), self.arm(depth - 1)]);
        self.switches -= 1;
        [
            format!(
                "switch {selector} % 5u {{\ncase 0u, 3u: {{\n{}}}\ndefault: {{\n{}}}\ncase 1u: {{\n{}}}\n}}\n",
                a[0], b[0], c[0]
            ),
            format!(
                "'s{label}: {{ match {selector}.0 % 5 {{\n0 | 3 => {{\n{}}}\n1 => {{\n{}}}\n_ => {{\n{}}}\n}} }}\n",
                a[1], c[1], b[1]
            ),
        ]
    }
}
