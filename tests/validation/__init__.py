from tests.validation import panels, tanks, troughs

CASES = [
    troughs.ls2_on_sun,
    troughs.ls2_off_sun,
    troughs.ptr70_laboratory,
    troughs.sam_trough,
    panels.trnsys_year,
    panels.keymark_table,
    panels.graz_data_sheet,
    panels.graz_fitted,
    panels.graz_by_fit,
    tanks.measured_store,
    tanks.energyplus_gain,
]
