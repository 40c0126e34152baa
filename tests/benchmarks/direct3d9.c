// A Windows program for Wine, which turns its Direct3D 9 into OpenGL. Like a game, it streams its vertices
// through a dynamic buffer, which Wine keeps in a large persistent mapping. It draws so many frames, and
// prints their rate.
#define COBJMACROS
#include <d3d9.h>
#include <stdio.h>
#include <stdlib.h>

enum { kWidth = 640, kHeight = 480, kSprites = 100, kColumns = 10, kWarmUpFrames = 10 };

typedef struct {
  float x, y, z, w;
  D3DCOLOR color;
} Corner;

static void draw_sprite(IDirect3DDevice9* device, IDirect3DVertexBuffer9* stream, int frame, int sprite) {
  const float left = (float)(sprite % kColumns * kWidth / kColumns + (frame + sprite) % 20);
  const float top = (float)(sprite / kColumns * kHeight / kColumns);
  const UINT bytes = 4 * sizeof(Corner);
  Corner* corners = NULL;
  IDirect3DVertexBuffer9_Lock(stream, sprite * bytes, bytes, (void**)&corners,
                              sprite == 0 ? D3DLOCK_DISCARD : D3DLOCK_NOOVERWRITE);
  for (int index = 0; index < 4; ++index) {
    corners[index] = (Corner){left + (float)(index % 2 * 40), top + (float)(index / 2 * 40), 0, 1,
                              D3DCOLOR_XRGB(60 * index, 2 * sprite, frame)};
  }
  IDirect3DVertexBuffer9_Unlock(stream);
  IDirect3DDevice9_DrawPrimitive(device, D3DPT_TRIANGLESTRIP, 4 * sprite, 2);
}

int main(int argc, char** argv) {
  const DWORD layout = D3DFVF_XYZRHW | D3DFVF_DIFFUSE;
  const int frames = argc > 1 ? atoi(argv[1]) : 300;
  HWND window = CreateWindowA("static", "sprites", WS_POPUP | WS_VISIBLE, 0, 0, kWidth, kHeight, NULL, NULL,
                              NULL, NULL);
  D3DPRESENT_PARAMETERS present = {.SwapEffect = D3DSWAPEFFECT_DISCARD,
                                   .Windowed = TRUE,
                                   .PresentationInterval = D3DPRESENT_INTERVAL_IMMEDIATE};
  IDirect3D9* direct3d = Direct3DCreate9(D3D_SDK_VERSION);
  IDirect3DDevice9* device = NULL;
  IDirect3DVertexBuffer9* stream = NULL;
  if (direct3d == NULL ||
      FAILED(IDirect3D9_CreateDevice(direct3d, D3DADAPTER_DEFAULT, D3DDEVTYPE_HAL, window,
                                     D3DCREATE_HARDWARE_VERTEXPROCESSING, &present, &device)) ||
      FAILED(IDirect3DDevice9_CreateVertexBuffer(device, 4 * kSprites * sizeof(Corner),
                                                 D3DUSAGE_DYNAMIC | D3DUSAGE_WRITEONLY, layout,
                                                 D3DPOOL_DEFAULT, &stream, NULL))) {
    fputs("Direct3D 9 is not available\n", stderr);
    return 1;
  }
  IDirect3DDevice9_SetFVF(device, layout);
  IDirect3DDevice9_SetStreamSource(device, 0, stream, 0, sizeof(Corner));

  DWORD start = 0;
  for (int frame = 0; frame < kWarmUpFrames + frames; ++frame) {
    if (frame == kWarmUpFrames) start = GetTickCount();
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
    IDirect3DDevice9_Clear(device, 0, NULL, D3DCLEAR_TARGET, D3DCOLOR_XRGB(20, 20, 40), 1, 0);
    IDirect3DDevice9_BeginScene(device);
    for (int sprite = 0; sprite < kSprites; ++sprite) draw_sprite(device, stream, frame, sprite);
    IDirect3DDevice9_EndScene(device);
    IDirect3DDevice9_Present(device, NULL, NULL, NULL, NULL);
  }
  printf("FPS: %f\n", 1000.0 * frames / (GetTickCount() - start));
  IDirect3DVertexBuffer9_Release(stream);
  IDirect3DDevice9_Release(device);
  return 0;
}
