/* Just enough of Linux to run one static, single-threaded program from the first disk. */
#include <asm/prctl.h>
#include <asm/unistd.h>
#include <elf.h>
#include <linux/errno.h>

/* The program lies below these. Memory starts as zeros. */
enum { FILE_AT = 0x4000000, STACK_END = 0x8000000, MAPS_AT = STACK_END, HEAP_AT = 0x10000000, HEAP_END = 0x40000000 };
enum { CONSOLE = 0xe9, POWER = 0x8900, DISK = 0x1f0, FS_BASE = 0xc0000100 };

static long mapped, heap;

static void out(uint16_t port, uint8_t byte) {
    __asm__ volatile("outb %0, %1" : : "a"(byte), "d"(port));
}

static void clear(long at, long bytes) {
    __asm__ volatile("rep stosb" : "+D"(at), "+c"(bytes) : "a"(0) : "memory");
}

static void read_sector(long sector, long to) {
    const uint8_t command[] = {1, sector, sector >> 8, sector >> 16, 0xe0, 0x20};
    for (int i = 0; i < 6; i++) out(DISK + 2 + i, command[i]);
    uint8_t status;
    do __asm__ volatile("inb %1, %0" : "=a"(status) : "d"((uint16_t)(DISK + 7)));
    while ((status & 0x88) != 0x08); /* until it is not busy, and has data */
    long words = 256;
    __asm__ volatile("rep insw" : "+D"(to), "+c"(words) : "d"(DISK) : "memory");
}

long system_call(long a, long b, long c, long number) {
    switch (number) {
    case __NR_write:
        for (long i = 0; i < c; i++) out(CONSOLE, ((char *)b)[i]);
        return c;
    case __NR_brk:
        if (a >= HEAP_AT && a <= HEAP_END) {
            if (a > HEAP_AT + heap) clear(HEAP_AT + heap, a - HEAP_AT - heap);
            heap = a - HEAP_AT;
        }
        return HEAP_AT + heap;
    case __NR_mmap:
        b = (b + 4095) & -4096;
        if (MAPS_AT + mapped + b > HEAP_AT) return -ENOMEM;
        mapped += b;
        return MAPS_AT + mapped - b;
    case __NR_arch_prctl:
        if (a != ARCH_SET_FS) return -EINVAL;
        __asm__ volatile("wrmsr" : : "c"(FS_BASE), "a"(b), "d"(b >> 32));
        return 0;
    case __NR_clock_gettime:
        clear(b, 16);
        return 0;
    case __NR_getrandom:
        return b;
    case __NR_mprotect:
    case __NR_munmap:
    case __NR_poll:
    case __NR_rt_sigaction:
    case __NR_sigaltstack:
        return 0;
    case __NR_clone:
    case __NR_clone3:
        return -EAGAIN; /* Rust's test runner then runs the test on its own thread. */
    case __NR_tgkill: /* abort */
    case __NR_exit_group:
        for (const char *letter = "Shutdown"; *letter; letter++) out(POWER, *letter);
        return 0;
    default:
        return -ENOSYS;
    }
}

void run_program(void) {
    for (long sector = 0; sector < SECTORS; sector++) read_sector(sector, FILE_AT + 512 * sector);
    const Elf64_Ehdr *file = (void *)FILE_AT;
    const Elf64_Phdr *segments = (void *)(FILE_AT + file->e_phoff);
    for (int i = 0; i < file->e_phnum; i++) {
        long to = segments[i].p_vaddr, from = FILE_AT + segments[i].p_offset, bytes = segments[i].p_filesz;
        if (segments[i].p_type == PT_LOAD) __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(bytes) : : "memory");
    }
    static const char *const arguments[] = {ARGUMENTS};
    const long count = sizeof arguments / sizeof *arguments;
    /* Maps are never reused, so malloc is told to keep to the heap. */
    const long after_arguments[] = {
        0, (long)"GLIBC_TUNABLES=glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=1073741824", 0,
        AT_PHDR, (long)segments, AT_PHNUM, file->e_phnum, AT_PAGESZ, 4096, AT_RANDOM, FILE_AT, AT_NULL, 0,
    };
    long *stack = (long *)(STACK_END - 4096), *next = stack;
    *next++ = count;
    for (long i = 0; i < count; i++) *next++ = (long)arguments[i];
    for (unsigned i = 0; i < sizeof after_arguments / sizeof(long); i++) *next++ = after_arguments[i];
    __asm__ volatile("mov %0, %%rsp; jmp *%1" : : "r"(stack), "r"(file->e_entry), "d"(0) : "memory");
}
