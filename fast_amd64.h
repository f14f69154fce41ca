// What fast_amd64.s and section_amd64.s share.

#define RETURN(outcome) MOVL $(outcome), (R13); RET

// What the kernel keeps in a thread's area, which is at an offset from FS.
#define area_cpu 4
#define area_section 8
#define IN_FS BYTE $0x64
