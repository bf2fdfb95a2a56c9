"""ScOLA, the scenario language of Issad, Kloul and Rauzy (ESREL 2015), and its failure analysis."""
