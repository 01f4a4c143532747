// A plugin for qemu's user mode that counts how often each block of a program runs. count_instructions.py uses it.
//
// At the end it logs a line for each block: its address, its instructions and its runs. Debian has no header for
// qemu's plugins, so the few functions of version 1 of that interface, as in qemu 7.2, are declared here.

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct translation;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*callback)(uint64_t, struct translation *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct translation *, void (*callback)(unsigned, void *), int flags, void *);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*callback)(uint64_t, void *), void *);
uint64_t qemu_plugin_tb_vaddr(const struct translation *);
size_t qemu_plugin_tb_n_insns(const struct translation *);
uint64_t qemu_plugin_start_code(void);
void qemu_plugin_outs(const char *);

int qemu_plugin_version = 1;

struct block {
    uint64_t address;
    size_t instructions;
    _Atomic uint64_t runs;
    struct block *next;
};

static _Atomic(struct block *) blocks;

static void ran(unsigned thread, void *block) {
    atomic_fetch_add_explicit(&((struct block *)block)->runs, 1, memory_order_relaxed);
}

static void translated(uint64_t id, struct translation *translation) {
    struct block *block = calloc(1, sizeof *block);
    if (!block) abort();
    block->address = qemu_plugin_tb_vaddr(translation) - qemu_plugin_start_code();
    block->instructions = qemu_plugin_tb_n_insns(translation);
    block->next = atomic_exchange(&blocks, block);
    qemu_plugin_register_vcpu_tb_exec_cb(translation, ran, 0, block);
}

static void ended(uint64_t id, void *unused) {
    for (struct block *block = blocks; block; block = block->next) {
        char line[64];
        snprintf(line, sizeof line, "%" PRIu64 " %zu %" PRIu64 "\n", block->address, block->instructions, block->runs);
        qemu_plugin_outs(line);
    }
}

int qemu_plugin_install(uint64_t id, const void *about_qemu, int count, char **arguments) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_atexit_cb(id, ended, NULL);
    return 0;
}
