/* A setting is a number that the verifier takes from its environment, or 0. So one
 * compilation serves many searches. Nothing writes one after init, which is why it is
 * declared local: to read it is not a shared step. Replay a trail with ./pan -r, in
 * the same environment.
 */
c_decl { int setting(const char *name) { return getenv(name) ? atoi(getenv(name)) : 0; } }
