/* A ROM of 64 KiB at the top of the first MiB. The CPU starts 16 bytes before its end. */
OUTPUT_FORMAT(binary)
SECTIONS {
    .rom 0xf0000 : {
        *(.start) *(.text*) *(.rodata*)
        . = 0xfff0;
        *(.reset)
        . = 0x10000;
    }
    .bss 0x10000 (NOLOAD) : { *(.bss*) }
    /DISCARD/ : { *(.eh_frame) *(.note*) *(.comment) }
}
