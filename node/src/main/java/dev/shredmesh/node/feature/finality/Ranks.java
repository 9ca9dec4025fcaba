package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.Judge;
import dev.shredmesh.forkgraph.certificate.RankTable;
import java.util.List;

/** The tables that one epoch's certificates are checked against, and where they came from. */
record Ranks(Source source, List<RankTable> tables) {
    static final Ranks NONE = new Ranks(Source.NONE, List.of());

    enum Source {
        FILE("SOF_RANK_MAP"),
        RANK_MAP("getVatActiveSetRankMap"),
        VOTE_ACCOUNTS("vote accounts"),
        NONE("none");

        final String label;

        Source(String label) {
            this.label = label;
        }
    }

    Judge.Candidates candidates() {
        return new Judge.Candidates(tables, source != Source.VOTE_ACCOUNTS);
    }
}
