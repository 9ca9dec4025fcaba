/** Ed25519 identities as Solana has them: keys, base58, key files, and strict signature checks. */
@NullMarked
package dev.shredmesh.wire.key;

import org.jspecify.annotations.NullMarked;
