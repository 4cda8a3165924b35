!astro_frwfree.cosmology.flrw.DataDrivenFLRW
H0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: km / (Mpc s)}
  value: 67.15619583361222
H0_origin: measured
Neff: 3.04
Ob0: 0.0496
Ok0: 0.0
Ok0_fitted: 1
Om0: 0.297999226
Om0_fitted: 1
Tcmb0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: K}
  value: 2.7255
coefficients: !astropy.units.Quantity
  unit: &id001 !astropy.units.Unit {unit: ''}
  value: !numpy.ndarray
    buffer: !!binary |
      L1AycUsvenNDVUJNNnNQUXR2em1QMnhnYU1SdkZlQy83d0tkdTB4Wnd6KzUzQjdGQU11elB5bVBa
      VnkwYWJHL2IyTVhYK29qZ2IrR3FNTWtiYnFlUDQ0K080SXM1WUMvMEtiN2xoTU5pTC9lQzZ1RjFH
      Nk5QLzRBNTUzSFgzKy9UcGdRNm1SRVZ6OFlkSEo3Qkd4UlAyek5XK2JJNEV5L3F5czZZYWdwQnI4
      PQ==
    dtype: float64
    order: C
    shape: !!python/tuple [16]
extrapolate: warn
format_version: 2
m_nu: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: eV}
  value: !numpy.ndarray
    buffer: !!binary |
      QUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUE=
    dtype: float64
    order: C
    shape: !!python/tuple [3]
meta: !!python/tuple
- !!python/tuple [software, astro_frwfree 0.1.0]
- !!python/tuple [method, measure]
- !!python/tuple [basis, all-time]
- !!python/tuple [n_basis, 16]
- !!python/tuple [z_min, 0.01016]
- !!python/tuple [chi2, 1407.8133772290694]
- !!python/tuple [dof, 1596]
- !!python/tuple
  - pantheon-plus
  - {chi2: 1400.6841506684116, citation: 'Scolnic et al. 2022, ApJ 938, 113; Brout
      et al. 2022, ApJ 938, 110', columns: 'z=zHD, z_hel=zHEL, mag=m_b_corr, mag_err=m_b_corr_err_DIAG,
      name=CID', covariance: 'Pantheon+SH0ES_STAT+SYS.cov is the total (as published),
      and nothing is added', cut: z > 0.01 keeps 1590 of 1701, dataset: pantheon-plus,
    n: 1590, source: PantheonPlusSH0ES/DataRelease/c447f0fea703fcd0fff57de5000947b5ca81286b,
    table: Pantheon+SH0ES.dat}
- !!python/tuple
  - desi-dr2
  - {chi2: 7.129225350069646, citation: 'DESI Collaboration 2025, arXiv:2503.14738',
    covariance: desi_gaussian_bao_ALL_GCcomb_cov.txt, dataset: desi-dr2, n: 13, source: CobayaSampler/bao_data/bb0c1c9009dc76d1391300e169e8df38fd1096db,
    table: desi_gaussian_bao_ALL_GCcomb_mean.txt}
- !!python/tuple
  - planck-acoustic
  - {chi2: 1.2104714348304083e-06, citation: 'Lemos & Lewis 2023, PRD 107, 103505,
      from Planck''s data', dataset: planck-acoustic, n: 1}
- !!python/tuple
  - planck-rd
  - {chi2: 1.167465655992855e-10, citation: 'Lemos & Lewis 2023, PRD 107, 103505,
      from Planck''s data', dataset: planck-rd, n: 1, observed: r_d}
- !!python/tuple
  - bao
  - {H0_rd_err_km_s: 128.84213431631935, H0_rd_km_s: 9902.852637624464}
- !!python/tuple
  - points
  - desi-dr2:
      D_M:
      - [0.51, 0.706, 0.934, 1.321, 1.484, 2.33]
      - [0.02113, -0.004125, -0.003904, -0.004552, 0.01957, 0.002801]
      - [0.01265, 0.01033, 0.007469, 0.01171, 0.02551, 0.01367]
      D_V:
      - [0.295]
      - [-0.001809]
      - [0.009564]
      H:
      - [0.51, 0.706, 0.934, 1.321, 1.484, 2.33]
      - [0.01769, 0.01876, -0.01286, -0.006556, 0.008392, 0.003823]
      - [0.01928, 0.01684, 0.01154, 0.01594, 0.04008, 0.01166]
    pantheon-plus:
      D_M:
      - [0.01284, 0.01856, 0.02699, 0.03843, 0.05607, 0.08094, 0.1304, 0.1886, 0.2736,
        0.389, 0.5769, 0.7779, 1.285, 1.765]
      - [0.0199, 0.000897, -0.007817, 0.01038, -0.007146, 0.003971, 0.001642, -0.003758,
        0.001902, 0.0003489, -0.007939, -0.009285, 0.05092, -0.003948]
      - [0.01332, 0.00823, 0.00553, 0.006076, 0.007533, 0.009249, 0.006568, 0.004829,
        0.00434, 0.004828, 0.007, 0.01187, 0.02928, 0.03854]
    planck-acoustic:
      D_M:
      - [1090.0]
      - [-3.733e-07]
      - [0.0003394]
modes: !astropy.units.Quantity
  unit: *id001
  value: !numpy.ndarray
    buffer: !!binary |
      eVhxM0JsWEVFanl1U05pTUg4MnhQOUQyTGowS0tjUS8xeStJN0ZGM3dqOE93b2RVaHNDWFB4R2FL
      eitkNzdDL3cvQzhSc2pybzc4UzFsNEtlMGlQUDFTTm1Jc2U1NFUvTS9oVXl2d21lYi9hMFVZaHRN
      dFZ2NitmM0o0V1RVUS95Y1BVZXBiMVREK1psMW53L0JNNXY4TmNXUzIyVnllL3gxYW9hdjg3S3o4
      QUFBQUFBQUFBQUVEd2tsdFZHeVEvdFlhY0NJTERMRHh4S0xjV1d0S2lQeXpUd0l3WWdMZy80WkRT
      Q2R2Z3ZqOGdpZHpZQ0srM1A1MVFPTUdma0pzL1luRVZSV3ZWZ0w5c0ZmUkx4cXMxdjRUVDF0czVs
      MmMvaWIwVkhGZllUei9IWDMxWjZyMDVQOENvcy9JWDRFKy9aWGFoWUUvbkliL3ZDdkQ4R2owMVB5
      dWk5U0htUGZvK1Y3dkRESk02Skw4QUFBQUFBQUFBQU43YkdabXRrVzgvSUZ3VHdPRHNMYndGTHlL
      MnFhYWdQMmlDSWhvaWQ2dy9xS3JvVVVOUHR6OXU2QkpoYkh1elB4NVFYeWFQUUtNL1k0dWRxV1gy
      ZVQvY0h3Qm1JNHFEdjNMdmw1OCtiMk0vQW55QzBlYVZiajhpOXgxTG1JSll2NjJWV3FsL3BRSS9O
      UTNySDhVRk9MODJHOXNTS2ZjZ1AzMi9Qak9RTGlNLzBkeStIb1NxRTc4QUFBQUFBQUFBQUNDYXdQ
      dW44SGUvZXVWK01vSENLTHd2UVBtZHdBYWlQMjhLREt0cGFiQS82N1JMMUNmOHF6K0tvNVh6V1FH
      dVA2eHBwaGR2d3E0L0FYY2pTK1Fhbmo5Q1dad3ptd0pCdnpSbjIzdHFjbksvVGpKRjNnNlZSRDlO
      cGtOZmZEUVN2K0Rlb09GandsRS9HakNkd3oxT0VMOVFmb04vcGpsRXY4SEs5UGoxQ1ErL0w4WURC
      aElnS0Q4QUFBQUFBQUFBQUFpMU5oaXZka3cvWDZIRnhtWnUvVHQrM3ZSQjdtZGpQMUxKQmtDTCtI
      MC83SGFnNzZDZWpUL00xNStUZ3FHZFAvZzZIUVlBS0d5L0xpb3FZZ1E2cGI5SVo4b0xZVHFYdjBY
      UGpYaW9qWVEvdzMydzNrRzVoVDlxZ0NWbzdGZHh2d2VES0h3SWNXUy9UOXFBOHB0Q01qK0tyZHk1
      WUpSUVA1dUNycGJheXpBLzI2Y2Zha2ZxT0w4QUFBQUFBQUFBQU9iQzFOMEdRemsvMko5aVVRSEZG
      cnhXTFNxQ3ZtQktQMUF4amRLTEdYSy9hMGJ1dkswVFdyL2lKUHBlVnRhRlB4TWx1eVBWQ2txL1NT
      YzlQYk9ja1Qvbm1VaE53bldiUCt5cjVOMG84WWkvMjdDWnA0eUZnYi9mc1hnMDJ1Ti9QeG5pZWw2
      S1ExNi9OeFlQbG01NU96K1AwYzR3ZVkwS3Y3V3pVTzlPcTBHL1cwVXlhSWU3Smo4QUFBQUFBQUFB
      QUFnRURLd2thMkUvWEtqZXNzOGQzcnZWdGVGcTlqWTBQMW8vQ05qWk9ENC9QblNyZDRMcVpqL3k3
      cjZKaWVBbnZ3R2plTzZkU25XLzNpYUV4NzB2ZHo5WnV3UkM1R2VIdnh3WGZNRGROVlcvUlQwZVRj
      dzBoRDhaeFZWdTg2OS92NzZyN29mNlNtby9JM2xObkFQUlFyK0hDVytwUUpoRHY1WGlCS1RjcVVV
      L0k3bzBsNUxROGI0QUFBQUFBQUFBQVBlN0J1eFdMbEMvVFpvVXBXUGZHenl5RzBsYTRBaG1Qek9B
      MmhoS1NZVS9EL0N1MytqS2p6ODBrZTI2TDhLR1A5MjJMWlRjaSthK1REaDlkYTZMaGI4blNoWG1k
      TjZTditGTThjbHVpcEMvVk05dUh4VVNqVDh2bzdSQldUS0ZQeEpLTHJqV3ZvYS9OUGpPckhMTkpq
      Ly9oTEl0bVRoaFAxRThzQXgxaWlFLzdFZWFDRmlLT0w4QUFBQUFBQUFBZ09xWjZSdGtlancvWWNO
      TjR2NVQ4RHM3clB3U0c3ZGRQOG1aWTI1eGJYYy8vTS83Y3lnSmd6OVB0dFpmamVaK1B5NW1wYUJ6
      TTE0L1N3anBYTll3Y3I4U1BrdDJtZ0dDdjFvZVcxdTVPV3kvejZrak9TVDBhNzhnZHRDenBBdUlQ
      NXJCVmVBS2tXKy93THNtUE9Pd2NyK0RUQkdjTzVkd1B4SDNuZHJoY1ZXL2RYdmo5RmszUEQ4QUFB
      QUFBQUFBZ0JkTytqWVNVSFEvYkF4UEVwWFBEVHgyYXFXL05qWmhQNVRaeVk5UHhJQS9VNUwxNEFN
      QmpEK3pXWGo5MlZPSlAzWEdyb0JubG1nL0pqZk1hWmxkZ2I5YWUzN3NLOG1KdjZ5UmdLQ1dPNFMv
      dFo0VXcvbEZTTDlUa000QUhNQjZQOW94Mk9ZQ0hZQS9sc3FXSjNGQWc3K0JMeEhCbXc5YXY3eWYv
      ZjJxREhJL2dSaWJ0SUJSTGI4QUFBQUFBQUFBQU1qN3JPejVBbkMvRU5Bdm9jSy9BVHk3OG1BZmFt
      NWhQOFlpZU83dVZuMC8ybzZTb0dwWWh6OWxkUEFldHdPRlA2RzZyY2FWbUdVL29FWVgyYi9kZDc5
      b1NidVN0dHlGdjNYc3lZUi8rbnEvS0JHNEFlY1VXYjl6VTJMSjVxWnhQNTdTUUU1V0VHZy9EVGRw
      WEJORld6ODY4RWdsd1d5QXYyWE1adEFWdFdrL0lENjVPY21lYWo4QUFBQUFBQUFBZ0I1TEV6bm5y
      M2cvZ1pTQjdKMUdCRHg0QXdBWlgxSlVQemNwK1lQU3czUS9kcDZ0bjRSUWdqKzZsRkZlZVJTQlAy
      cnNBb2w0eG1ZLzNuT1pWcG95ZHIrYkdWNEpSdE9CdjNqUHFGV1hEMysvTHk2VUVYTTNSNzlIMTBu
      OW5OTmhQL05oRDZrUkFuQS9YSG4wd2VSVkQ3K05oVzZBNSt0YXY5WU9oeW1OUUhHLzczWmE4czZE
      ZEQ4QUFBQUFBQUFBZ0RTaXNMNnJ1M20vS3lnd0ZpbTFFRHdaQ3lIVDN2ZG9QM0F3cXAxOFhZYy9S
      TmozWjZDVGxEOVl1ZUZQM3A2VlAveDNvU25DZ0lZLzluSEdTZVVBYzc5Sk11WDBOR2FRdjh4SVVv
      bzBRWkMvd2M3a0RZQW5mTDhlSVdPa2doQnRQMkdEN052a1NYMC9QcUFpbFN4Q2NEOGhmMEtpM0JG
      anYwbXFyY3RHV1hlL2grRDNNeFppYzc4QUFBQUFBQUFBQUFwODZGVjhnRlEvYy9wd1hlZGRDenli
      KzlXZ2xidGxQemZRdzdXN200VS81QTJ1T3lFR2xUODZVZUhEcG1hYVB4UzUrT1lnNnBVL050RTUx
      Vk9GZ1QvVUpZNTRZVWQ0djBnTXhCOGh1bzIvY0dBN1FRQkRqTC9qWk03N1ppUjZ2MjlrQmZ3YlMy
      RS81aXo2NS9JeGZEK2RzU1hONVlkOFAzUXh6QXBQWFhFL2c3ZzNuRlVlV0Q4QUFBQUFBQUFBZ0tP
      bkhiclNRQ08vSHpBMFZOV2pCanowaXFFa1V0RmZQMUc4NFVzVHNJQS9NUzNxRkV6UWtUK2VFeFlY
      dmh5YVAxSlRJQUtRclp3L0daTUpQWFdmbHovcFY2cEwrYmVKUDZrUjliTHY3VW8veUNvWTN4VWdn
      TC9EN0Z2SXNHbUh2MnhiazN6TllZVy83cHBGNk5nT2ZiKzVDSFZWQytSdHY4WHdiZFFwNGxXL08v
      bUJ2bStBTXI4QUFBQUFBQUFBZ0lpcmpLTUtHT1krNDJ0UURyTVZEanh6VUNuYW9ORlNQNEJxcFk2
      VnczUS9zMk11S25RUmlEOU9ZYmZKVGZ5VFA3ak01V2ozZ0pvL0VjbHJ1ZkY4blQ4REQ3U3Zmaldj
      UCt3S3Vwb3BkNWMvT0dYUndpZ0VrVDhLZ3VzeE0yaUZQM21kNjAyaURYYy81eVNpbHFhNVpEL0Ry
      R0REenJkTlA2VzV6T3NEOVM0L0RGSFhjWEZXQWo4QUFBQUFBQUFBZ0grQW1GSENONSsr
    dtype: float64
    order: C
    shape: !!python/tuple [288]
name: DataDriven26
power: 0
z_eq: 3400.0
z_max: 1090.0
