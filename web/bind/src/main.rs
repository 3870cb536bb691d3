//! Usage: bind MODULE FOLDER
//!
//! Writes the module's JavaScript, and two modules that give the same bits. `plain.wasm` runs wherever there is SIMD.
//! In `fused.wasm`, each call of a function in `src/math/wasm.rs` has become a relaxed multiply-add. That way the compiler
//! never sees relaxed instructions, of which it could use others whose results do vary.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use walrus::ir::{self, Instr, InstrLocId, TernOp, TernaryOp, VisitorMut};
use walrus::{FunctionId, Module};
use wasm_bindgen_cli_support::Bindgen;

const FUSED: [(&str, TernaryOp); 3] = [
    ("frac_multiply_add", TernaryOp::F64x2RelaxedMadd),
    ("frac_residual", TernaryOp::F64x2RelaxedMadd),
    ("frac_multiply_add_singles", TernaryOp::F32x4RelaxedMadd),
];

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<PathBuf> = env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, folder] = &paths[..] else { return Err("usage: bind MODULE FOLDER".into()) };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(input).web(true)?.typescript(true).omit_default_module_path(true);
    // The names of functions are a tenth of the download, and only a profiler wants them.
    bindgen.remove_name_section(env::var_os("FRAC_WEB_NAMES").is_none()).remove_producers_section(true);
    let mut output = bindgen.generate_output()?;
    output.emit(folder)?;
    fs::rename(folder.join("engine_bg.wasm"), folder.join("plain.wasm"))?;
    fuse(output.wasm_mut())?;
    Ok(output.wasm_mut().emit_wasm_file(folder.join("fused.wasm"))?)
}

fn fuse(module: &mut Module) -> Result<(), Box<dyn Error>> {
    let mut fuser = Fuser(Vec::new());
    for (name, operation) in FUSED {
        fuser.0.push((module.exports.get_func(name)?, operation));
    }
    for (_, function) in module.funcs.iter_local_mut() {
        let entry = function.entry_block();
        ir::dfs_pre_order_mut(&mut fuser, function, entry);
    }
    Ok(())
}

struct Fuser(Vec<(FunctionId, TernaryOp)>);

impl VisitorMut for Fuser {
    fn visit_instr_mut(&mut self, instruction: &mut Instr, _: &mut InstrLocId) {
        if let Instr::Call(call) = instruction
            && let Some(&(_, op)) = self.0.iter().find(|(function, _)| *function == call.func)
        {
            *instruction = TernOp { op }.into();
        }
    }
}
