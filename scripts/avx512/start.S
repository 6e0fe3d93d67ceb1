/* Takes the CPU from reset to 64-bit mode with AVX-512 on, and enters and leaves system calls. */
    .intel_syntax noprefix

    .section .reset, "ax"
    .code16
    jmp 0xf000:0

    .section .start, "ax"
start:
    /* Three page tables from 0x1000 map the first GiB to itself, in pages of 2 MiB. */
    mov dword ptr [0x1000], 0x2003
    mov dword ptr [0x2000], 0x3003
    mov di, 0x3000
    mov eax, 0x83
1:  mov [di], eax
    add eax, 0x200000
    add di, 8
    cmp di, 0x4000
    jne 1b
    mov eax, 0x1000
    mov cr3, eax
    mov eax, 0x40620        /* OSXSAVE, OSXMMEXCPT, OSFXSR, PAE */
    mov cr4, eax
    mov ecx, 0xc0000080     /* EFER: long mode and syscall */
    mov eax, 0x101
    xor edx, edx
    wrmsr
    lgdtd cs:[descriptors - start]
    mov eax, 0x80000023     /* paging, protection and the FPU */
    mov cr0, eax
    .byte 0x66, 0xea        /* a far jump with a 32-bit offset */
    .long long_mode
    .word 8

    .balign 8
descriptors:                /* The unused first entry describes the table. */
    .word 23
    .long descriptors
    .word 0
    .quad 0x00209b0000000000, 0x0000930000000000

    .code64
long_mode:
    xor ecx, ecx
    mov eax, 0xe7           /* XCR0: the x87, SSE, AVX and AVX-512 state */
    xsetbv
    mov ecx, 0xc0000082     /* LSTAR */
    mov eax, offset enter_system_call
    wrmsr
    mov ecx, 0xc0000081     /* STAR: system calls keep the code segment */
    xor eax, eax
    mov edx, 8
    wrmsr
    mov esp, 0x80000
    call run_program

/* The program runs in ring 0 as well, so a call stays on its stack, below the red zone. */
enter_system_call:
    lea rsp, [rsp - 128]
    .irp saved, rcx, r11, rdi, rsi, rdx, r8, r9, r10
    push \saved
    .endr
    mov rcx, rax
    call system_call
    .irp saved, r10, r9, r8, rdx, rsi, rdi
    pop \saved
    .endr
    popfq
    pop rcx
    lea rsp, [rsp + 128]
    jmp rcx

    .section .note.GNU-stack, ""
