<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by hand for the tests, in the manner of MSFragger and PeptideProphet. -->
<msms_pipeline_analysis xmlns="http://regis-web.systemsbiology.net/pepXML">
<msms_run_summary base_name="D:\data\a1">
<search_summary search_engine="X! Tandem">
<aminoacid_modification aminoacid="C" massdiff="57.02146" mass="160.03065" variable="N"/>
<aminoacid_modification aminoacid="K" massdiff="229.16293" mass="357.25790" variable="N"/>
<aminoacid_modification aminoacid="K" massdiff="8.0142" mass="365.2721" variable="Y"/>
<aminoacid_modification aminoacid="M" massdiff="15.9949" mass="147.0354" variable="Y"/>
<terminal_modification terminus="N" massdiff="42.0106" mass="43.0184" variable="Y" protein_terminus="Y"/>
<parameter name="decoy_prefix" value="shuf-"/>
</search_summary>
<spectrum_query spectrum="a1.7.7.2" assumed_charge="2" precursor_neutral_mass="592.2" retention_time_sec="90" ion_mobility="0.9" compensation_voltage="-45">
<search_result>
<search_hit hit_rank="1" peptide="MGCR" peptide_prev_aa="K" peptide_next_aa="L" protein="shuf-P9" calc_neutral_pep_mass="580.2097">
<alternative_protein protein="sp|P1|ONE First protein" peptide_prev_aa="-" peptide_next_aa="A"/>
<modification_info mod_nterm_mass="43.0184">
<mod_aminoacid_mass position="1" mass="147.04"/>
<mod_aminoacid_mass position="3" mass="160.0307"/>
</modification_info>
<search_score name="hyperscore" value="20"/>
<search_score name="expect" value="1e-3"/>
<analysis_result analysis="peptideprophet"><peptideprophet_result probability="0.99"/></analysis_result>
</search_hit>
<search_hit hit_rank="2" peptide="AGK" protein="shuf-P2" calc_neutral_pep_mass="511.3412" is_rejected="1">
<modification_info><mod_aminoacid_mass position="3" mass="365.2721"/></modification_info>
<search_score name="expect" value="5"/>
</search_hit>
</search_result>
</spectrum_query>
<spectrum_query spectrum="a1.8.8.2" assumed_charge="2"><search_result/></spectrum_query>
<spectrum_query spectrum="a1.9.9.1" assumed_charge="1" retention_time_sec="120">
<search_result>
<search_hit hit_rank="1" peptide="AGCR" protein="P3" calc_neutral_pep_mass="461.2169">
<modification_info mod_cterm_mass="16.0187"/>
<analysis_result analysis="peptideprophet"><peptideprophet_result probability="0.5"/></analysis_result>
</search_hit>
</search_result>
</spectrum_query>
</msms_run_summary>
<msms_run_summary base_name="NA">
<spectrum_query spectrum="b1.3.3.2" assumed_charge="2" retention_time_sec="30">
<search_result><search_hit hit_rank="1" peptide="AGCR" protein="rev_P3" calc_neutral_pep_mass="405.1794"/></search_result>
</spectrum_query>
</msms_run_summary>
</msms_pipeline_analysis>
