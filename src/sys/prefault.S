/* The C library relocates a static PIE before anything else, and takes a page fault for each page
 * of pointers. build.rs puts this before that, to have all those pages made in one system call.
 *
 * No pointer in the data may be read yet, so it cannot be Rust. The call changes no byte, and a
 * kernel before 5.14 just refuses it. */

#define SYS_MADVISE 28
#define MADV_POPULATE_WRITE 23

    .section .text.__wrap__dl_relocate_static_pie, "ax", @progbits
    .globl __wrap__dl_relocate_static_pie
__wrap__dl_relocate_static_pie:
    lea __init_array_start(%rip), %rdi
    and $-4096, %rdi
    lea _edata(%rip), %rsi
    sub %rdi, %rsi
    mov $MADV_POPULATE_WRITE, %edx
    mov $SYS_MADVISE, %eax
    syscall
    jmp __real__dl_relocate_static_pie

    .section .note.GNU-stack, "", @progbits
