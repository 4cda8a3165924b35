!astro_frwfree.cosmology.flrw.DataDrivenFLRW
H0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: km / (Mpc s)}
  value: 67.7445416939459
H0_origin: measured
Neff: 3.04
Ob0: 0.0
Ok0: 0.002314228065779623
Ok0_fitted: 1
Om0: 0.31735547
Om0_fitted: 1
Tcmb0: !astropy.units.Quantity
  unit: !astropy.units.Unit {unit: K}
  value: 2.7255
coefficients: !astropy.units.Quantity
  unit: &id001 !astropy.units.Unit {unit: ''}
  value: !numpy.ndarray
    buffer: !!binary |
      eUxrSHl3RElDRUNwd21Ec2ZNUGlQOEJTOWYyTk0rTy9UcFNBQXY2b3N6LzVCeHNpODBqQVB6YTli
      Z3h5VWF5L2J2SXRjR0MxUmo4Z3UwZDJqck9CdjhXQ3NnU1hGWUEvUlZqZENIRTJoRCt3dnBUc3Rs
      ZVJ2eXVRWFRjek4zOC9LK2FTMlNJTFJUKzFLRndZMDlZeHZ3PT0=
    dtype: float64
    order: C
    shape: !!python/tuple [14]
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
- !!python/tuple [basis, flexible all-time]
- !!python/tuple [n_basis, 13]
- !!python/tuple [z_min, 0.01]
- !!python/tuple [chi2, 331.1746733168119]
- !!python/tuple [dof, 302]
- !!python/tuple
  - supernovae
  - {chi2: 317.29612459563907, n: 300, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - bao 1
  - {chi2: 1.030194388919437, n: 6, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - bao 2
  - {chi2: 1.6283916623033826e-07, n: 1, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - H
  - {chi2: 11.13528700705645, n: 2, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - r_d
  - {chi2: 0.3787129408698586, n: 1, simulated: 'mock of the universe ''evolving''
      with H0=70 km / (Mpc s), Ok0=0'}
- !!python/tuple
  - lenses
  - {chi2: 1.3343542214879431, n: 1}
- !!python/tuple
  - bao
  - {H0_rd_err_km_s: 250.49239953675718, H0_rd_km_s: 9957.823350992736}
- !!python/tuple
  - points
  - H:
      H:
      - [0.4, 0.9]
      - [0.1396, -0.1309]
      - [0.06706, 0.0502]
    bao 1:
      D_M:
      - [0.5, 1.0, 2.3]
      - [-0.005096, -0.002511, 0.0001423]
      - [0.01485, 0.008522, 0.005029]
      H:
      - [0.5, 1.0, 2.3]
      - [-0.002862, 0.009371, -0.002135]
      - [0.008679, 0.01161, 0.02196]
    bao 2:
      D_M:
      - [1090.0]
      - [1.433e-07]
      - [0.0003551]
    supernovae:
      D_M:
      - [0.01604, 0.02332, 0.03337, 0.04768, 0.06987, 0.1059, 0.1498, 0.2094, 0.2993,
        0.433, 0.6289, 0.878, 1.344, 1.942]
      - [0.001087, -0.02699, 0.01191, 0.01559, -0.02065, 0.004286, -0.006325, 0.0002162,
        0.002068, 0.007693, 0.007213, -0.008456, -0.02265, 0.03151]
      - [0.02386, 0.02337, 0.02146, 0.0195, 0.02128, 0.01535, 0.01098, 0.008571, 0.009084,
        0.01024, 0.01356, 0.01575, 0.04287, 0.07043]
modes: !astropy.units.Quantity
  unit: *id001
  value: !numpy.ndarray
    buffer: !!binary |
      YitocmZGaERCenlGckJoSjBkREJQNmtPWXo2MElxcy9kVG1UejBoSHNMOUtoTHRIOUd1aXZ4N3lp
      TUNtVDVVL0JVZzFQUGVTa0QvRllQYkNkWjlCdjA2M1k0d2ppNFMvckJZV0RnUDNYNy9zdXZNQ2Vw
      NThQNDM0OFBKcElraS9rcVRCb0JXaVlyL0Vzd3BkS2NNNVArQUMyYkRVdnBhL0RFTHJCbGM5ZlQ5
      YVBOSHRudGdWdkFtYk55elM0TFEvL0V6UjJWK2RwVCtIclBJRWhVNmh2MEgycktwbklLQy9tTkhK
      Ylh0Y2ZqOHo3VEhBNSs2UVA3NkpLT2ZPUDI0L05ZNHVWbDZyZ0wvR3ZrSERKQ1J5djc5UUhXMzhx
      WGMvMGRQYnlaTmVDNzlDL2NMZXYzOVd2d3haZ0NMU3dpdy9wRVNoS2ZoMmg3LzRhUzZKWUNtRnY2
      MERxbTkvQXVVN0orWkVQemFodFQrbTB5WS9qZ25FUDJ4V3RkZ2p2TGMvZEpXQ1dYMzNwTC9KK1Bo
      QUdoUzJ2NVV4VngyY0dZNi8wOHkrOU1xdHBUL0RIZGZqS0hHRlAyV0NmUEFvOHBLLyszUDRiNHln
      WXI4cFF6Nk9hSTkyUHhoRlRJbzRnQlMvblJCaXRNRnVJYjlzaDFJTkxSbG92NUpFb3JsTkdtSS9D
      UjY0N0hjbjZydjVxaFRHRXkrUFB4b2s1dEVRRzV3L0M2UEpiVlhRc1QrNHFJVG5VVk9mUDhVR0xq
      OTNzcUMvUG9IZ1BKWHpvcjg1cjJSSDQvWkJ2MVBlbTV4ZkE1Yy9rdHBidFZDM1VEL2FtZDFEb0tC
      K3Y5WE41a3JRNGltL0dZRXpjeUhTVlQ5NkFOMWkvbGtwdndmLzlaVk9JRFUvcXFBb2hSYVllTDhB
      c2xlTDJFUGV1MEtpQUgrbXg1TS90aCtrU0FjYnBEOEpHSFB4VjBlbFB4dXlVYWhGNzZvL01kdS9I
      Vi9KYzcrT1FYcTZMM0txdnhhdVpaRWpqcE8vSkg3bVBGT1NsajlaeHA4Zmo1S1NQMVpYWm8zK3pv
      Vy9SOXhqN0tYdmRMOFJkRko1Njc1Y1A5Vk1mUm5aL2h5L1VkN2IvMlB4WEw5Wk93VHc2dUptUDdD
      VFJRNmVXNDA3WlY5TG5VRitlRDhuMmFGZVdoR1RQNnVWTnhrd1pJOC8ySnJ3MlVYdmdqL0lWT0xl
      TUMrU1AzWkVrUklXNlptLzZLMFQzajBvZzc4NGpoQVBRZU42UDhTa3lJNEZCWEkvQkxMeW1icTll
      VDliUHU3SHBJYUd2NTNrekJmcUNHOC9hTkRPQVVUOU43K1BWRWNCdU04bHYwVnBKbS9WcWxlLzRp
      V2ErWC90MVR0Q1RkdUxwZmFHUDNEWEJ6bkM4SjAvN2RUTFArcUJvaitOOXNWaUN5Q1VQd1phUTAz
      bXpZay9IRWJzTmsrR1lMK1c1UStLZUhHa3Z4Q09tNFRlVmtpL3RlM1J3ME80b0QvclMzOHhKdktB
      djh2N1drTDVKb08vaHA3NkxVa1hiai9ydFRZdjcyRTJ2Nlg3ZVp1VHNWQS83NVExYmlwV0g3K09I
      VGk4aURqZk82UFZub3ZabDJNL09Tc0VaMFphZHo4V2hNamtyZjU1UHlFK1dsZlIzMncvemhxS2lp
      TUplRCtHcXh5N1RheHV2MHA4Q2VXeHBJRy8wb2JCbXFad2pEK296MjlpZ3ZLTHY4Zjd2UklUbFlN
      L1dUSHBCK1RyWWo5S2pQQWc5RVdBdjlWUU5yVUVVVlUvNHlBS0srOGxPei9uOVhkekQrZUpQem9Q
      YlZWOUxySTdHbUFSakEvNWZ6LzZGWlZyY015WVB5bHFEY2V4d0tNL1pIUG8vemt2b2ovRitWS1ZL
      TEtHUDRoelhYRkNlSU8vMGJsalRxem1rNzgwWHFiVGM2cVV2OVhybXY5NmFZSS9Qa2pGOUE4dG5q
      OTlEc2ZQYnUrRHZ3MFdlNU1XWVltL1IxZlZmYTQ4WXo4SUFLSC9zcTQvUDZHbk1pM0pHSEEvYVM1
      dDhqVVMyRHNYUFhlelVEeDJQN0JyeC9lTVVaSS9ydWhtUEY5cm56K29TdzZ4aVFHaVAyWnlwUnlt
      TlpvL2xzVVo5d0ZyZFQ5THFKcTRDUjE0dnhrQy8rWVE5NFMvVjR5enZUb1phNzlQNEFSVk9VSmFQ
      eFk4SE5TWndJcy9tYmFNY3M2WWhyOTJ0alc2cmhwWlAzRTRyYzhHT0dNL3Ira3BZeHg1amIvTHMv
      Y3U0eWZxT3hOOEROUjBRR1UvN3FqUE03NGtlVDhnd1l3RS9qZUdQOVJ1UjRlUGdKRS83Rk1YMkdq
      WmtqOHhWQVlMOXdxUlAyTFNBSG4xZUlJL3VXQ2FLRDNUTHI5WTE3WCtmaVNBdjFhQ3l5MDhsSGEv
      NHg5NTJFYlJkNzlveVBUcXNYZUtQMk5iSnFFTURHRy9BSXJBMiszellqL3dzRWRxeE5DR1A5VXY0
      VExVLzh1N3RIQlNaOGtvZVQ4ZzlUOVRSbEdYUDRJNkNqa0llS1EvUjBCaVh3ZWVwVDl6cUptdU43
      S1hQeUpuKzFseEtubS8vZkZ1LzJ2bG03OW93cTZBZ1N1YnYwRTB3ckVqRDRXLzJlQXcySFY4Z2ov
      OGlIOVRNU21SUHlvRC9LWWMwWVUvNnVmcDVsRS9aTCsxKzA0bkwwMFd2MFFnRldQR25tZy9raStN
      TmpXQzBydkhVcEtwV0d4eFAvUTdkK0d3bFpFLzlFOXNEMnFWb1Q4a204K0VyVUNuUDNuMmYzQXFu
      YVUvRHRuSFdybXBtVC93WkNrSS9wRm1QekRraFc1NzA0eS90dWQySTlEd2s3OTZwWm5VQzEyUHY5
      TTRZMjZGcTM2L09WUWJGdnVrV2IraDB0bzNvcHhFUDhQcngvdHdoS2ErZHlIUWFOckJNYjlnU2Fl
      S2xIRE51ejAwRGZ1VHdWOC9peHp2d01uL2dEODUvZTIyek0yU1B5YXpqKyt6UFowL1I5SGVORCsv
      b1QrYUJEd2puNUdoUC9Ob2pCUnV6NXcvQ3FTT1ppbC9rejlDTDZFOHZqeUZQM3NtZ1NBaWYzRS9C
      OWZHUjdBdFVqOVEwMEZUUXJJRFB3RFloT1B6a0JXL1lMdHpTK2dsQzc3NU9nb2htYlRvUGc9PQ==
    dtype: float64
    order: C
    shape: !!python/tuple [224]
name: curved
power: 0
z_eq: 3000.0
z_max: 1090.0
