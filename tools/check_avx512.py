"""Run the AVX-512 kernels under Bochs, and compare their values with this machine's AVX2 kernels.

    make build && .venv/bin/python tools/check_avx512.py [--scratch DIR]

It needs Debian on x86-64 with AVX2, and the `dev` extra. Bochs and a Linux kernel are unpacked from
Debian's packages into the scratch folder. The emulated machine has no network, and starts this
same Python from a RAM disk. In its copy of propcore every baseline and AVX2 function begins with
an illegal instruction, so the values can only have come from the AVX-512 variant.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from _scratch import (
    ROOT,
    build_probes,
    copy_changed,
    python_path,
    run,
    source_files,
    unpack_packages,
)

PACKAGES = [
    *("bochs", "bochs-term", "bochsbios", "vgabios", "linux-image-cloud-amd64"),
    *("isolinux", "syslinux-common", "genisoimage", "cpio"),
]
ILLEGAL_INSTRUCTION = b"\x0f\x0b"
VARIANT = re.compile(r"(\w+) t propcore_(?:point|loop|vector)_\w+_(?:baseline|avx2)")
TIMEOUT_S = 3 * 3600

# Runs a script, and lists the files that Python read for it and for INIT's imports.
LIST_FILES = """
import atexit, runpy, sys, termios
files, listing = set(), open(sys.argv.pop(1), "w")
sys.addaudithook(lambda event, arguments: event == "open" and files.add(str(arguments[0])))
@atexit.register
def write():
    for module in list(sys.modules.values()):
        files.update(str(vars(module).get(name)) for name in ("__file__", "__cached__"))
    print(*files, sep="\\n", file=listing, flush=True)
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""
# The first process. Linux stops when it ends, so it waits until the serial port has sent all.
INIT = """
import os, termios
child = os.posix_spawn({command[0]!r}, {command!r}, {variables!r})
print("EXIT", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
termios.tcdrain(1)
"""
# Under Bochs 2.7, AVX-512 works only if Linux uses neither of the compact XSAVE formats.
BOOT = """
default check
label check
kernel /vmlinuz
initrd /initrd
append console=ttyS0,115200 quiet nokaslr mitigations=off clearcpuid=xsaves,xsavec \
cryptomgr.notests panic=-1 reboot=t PYTHONHOME={home} rdinit={python} -- -S /init.py
"""
MACHINE = """
megs: 768
cpu: model=corei7_skylake_x, ips=500000000, reset_on_triple_fault=0
romimage: file={root}/usr/share/bochs/BIOS-bochs-latest, options=fastboot
vgaromimage: file={root}/usr/share/vgabios/vgabios.bin
ata0-master: type=cdrom, path=boot.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=serial.txt
display_library: term
speaker: enabled=0
sound: driver=dummy
log: bochs.log
panic: action=fatal
error: action=ignore
"""


def files_needed(scratch: Path, command: list[str], variables: dict[str, str]) -> set[Path]:
    """Run the comparison here, and return the files that Python and the dynamic linker read."""
    listing = scratch / "files.txt"
    traced = [*command[:2], "-c", LIST_FILES, str(listing), *command[2:]]
    environment = variables | {"PROPCORE_ISA": "avx2", "LD_DEBUG": "libs"}
    done = subprocess.run(traced, env=environment, capture_output=True, text=True)
    if done.returncode:
        errors = re.sub(r"(?m)^ *\d+:\t.*\n", "", done.stderr)
        sys.exit(f"the AVX2 values do not repeat on this machine:\n{done.stdout}{errors}")
    names = [command[0], *listing.read_text().splitlines()]
    names += re.findall(r"calling init: (.+)", done.stderr)
    paths = {Path(os.path.normpath(name)) for name in names if name.startswith("/")}
    return {path for path in paths if path.is_file() and path.parts[1] not in ("proc", "sys")}


def disable_other_variants(library: Path) -> int:
    """Make each baseline and AVX2 function trap, and return their number."""
    symbols = subprocess.check_output(["nm", library], text=True)
    addresses = [int(m[1], 16) for m in map(VARIANT.fullmatch, symbols.splitlines()) if m]
    sections = subprocess.check_output(["objdump", "-h", "-j", ".text", library], text=True)
    _, address, _, offset = (int(x, 16) for x in sections.partition(" .text ")[2].split()[:4])
    with library.open("r+b") as file:
        for start in addresses:
            file.seek(start - address + offset)
            file.write(ILLEGAL_INSTRUCTION)
    return len(addresses)


def make_disc(scratch: Path, root: Path, files: set[Path], init: str, python: str) -> None:
    tree, disc = scratch / "tree", scratch / "disc"
    for folder in (tree, disc):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    disabled = 0
    for path in files:
        copy = tree / path.relative_to("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, copy)
        if path.suffix == ".so" and path.is_relative_to(scratch):
            disabled += disable_other_variants(copy)
    if not disabled:
        sys.exit("found no baseline or AVX2 function to disable; are the modules stripped?")
    print(f"{disabled} baseline and AVX2 functions disabled", flush=True)
    (tree / "init.py").write_text(init)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    archive = [root / "bin/cpio", "--quiet", "--create", "--format=newc", "-O", disc / "initrd"]
    subprocess.run(archive, input=names, cwd=tree, text=True, check=True)
    shutil.copy(next(root.glob("boot/vmlinuz-*")), disc / "vmlinuz")
    shutil.copy(root / "usr/lib/ISOLINUX/isolinux.bin", disc)
    shutil.copy(root / "usr/lib/syslinux/modules/bios/ldlinux.c32", disc)
    (disc / "isolinux.cfg").write_text(BOOT.format(home=sys.base_prefix, python=python))
    bootable = ["-b", "isolinux.bin", "-no-emul-boot", "-boot-load-size", "4", "-boot-info-table"]
    run(root / "usr/bin/genisoimage", "-quiet", *bootable, "-o", scratch / "boot.iso", disc)


def boot(scratch: Path, root: Path) -> str:
    """Run the machine until it stops, and return what it wrote to its serial port."""
    (scratch / "bochsrc").write_text(MACHINE.format(root=root))
    # Debian's Bochs starts in its debugger.
    (scratch / "debugger.txt").write_text("continue\nquit\n")
    serial, libraries = scratch / "serial.txt", root / "usr/lib/x86_64-linux-gnu"
    serial.write_text("")
    print(f"Booting; the output grows in {serial}", flush=True)
    with (scratch / "screen.txt").open("w") as screen:
        subprocess.run(
            [root / "usr/bin/bochs-bin", "-q", "-f", "bochsrc", "-rc", "debugger.txt"],
            cwd=scratch,
            env={
                "TERM": "vt100",
                "LD_LIBRARY_PATH": str(libraries),
                "LTDL_LIBRARY_PATH": str(libraries / "bochs/plugins"),
            },
            stdin=subprocess.DEVNULL,
            stdout=screen,
            stderr=screen,
            timeout=TIMEOUT_S,
        )
    return serial.read_text(errors="replace")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--scratch", type=Path, default=ROOT / "build/avx512")
    scratch = parser.parse_args().scratch.resolve()
    checkout = scratch / "checkout"
    modules = [str(path.relative_to(ROOT)) for path in ROOT.glob("src/**/*.so")]
    copy_changed([*source_files(), *modules], ROOT, checkout)
    root = unpack_packages(scratch, PACKAGES)
    probes = build_probes(scratch, checkout)

    python = str(Path(sys.executable).resolve())
    script, values = str(checkout / "tools/kernel_values.py"), str(scratch / "values.pickle")
    variables = {
        "PYTHONHOME": sys.base_prefix,
        "PYTHONPATH": python_path(checkout, probes, Path(sysconfig.get_path("platlib"))),
        "PYTHONHASHSEED": "0",
        "HOME": str(scratch),
        "OPENBLAS_NUM_THREADS": "1",
    }
    run(python, "-S", script, "record", values, env=variables | {"PROPCORE_ISA": "avx2"})
    command = [python, "-S", script, "compare", values]
    files = files_needed(scratch, command, variables)
    # PROPCORE_ISA stays unset there, which tests the choice of the variant too.
    make_disc(scratch, root, files, INIT.format(command=command, variables=variables), python)
    output, ended, rest = boot(scratch, root).partition("EXIT ")
    print(output, end="")
    if not ended or rest.split()[0] != "0" or "Running x86_64 avx512" not in output:
        sys.exit(f"failed; see serial.txt, screen.txt and bochs.log in {scratch}")
    print("passed")


if __name__ == "__main__":
    main()
